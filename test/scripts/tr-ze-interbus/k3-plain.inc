# A set that every element takes: its own steps in one revolution, clockwise, with no offset and no shift.
# The position is then kept as $PLAIN.

for $WORD in $KEPT1 0x04000001 0x10000001 0x06000001 0x0C000000 0x08000000 0x0A000000
  include k3-write.inc
end
include k3-enable.inc
word IN in 0..$STEPS - 1 as $PLAIN
