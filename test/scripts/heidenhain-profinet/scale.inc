# Counts clockwise with $NEW_UNITS in a revolution and $NEW_RANGE in all. Presets affect XIST1.

write 65004 = 0x2A
write 65008 = $NEW_UNITS
write 65009 = $NEW_RANGE
include activate.inc
