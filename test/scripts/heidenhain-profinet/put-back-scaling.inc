write 65008 = $SET_UNITS
write 65009 = $SET_RANGE
include put-back-functions.inc
