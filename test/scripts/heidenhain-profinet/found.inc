# How the device is set. Each chapter begins with this, and it changes nothing. A name with IS is 0 or 1.

connect
read 922 as $TELEGRAM

read 979:1 as $SENSOR
let $IS_LINEAR = $SENSOR % 2
let $IS_WIDE = $SENSOR / 4 % 2
# The telegram with the control words that suits the device (5.4).
let $CONTROLLED = 81 + 3 * $IS_WIDE

read 65001:1 as $FUNCTIONS
let $SIGN = 1 - 2 * ($FUNCTIONS % 2) * ($FUNCTIONS / 2 % 2)
let $IS_V4 = $FUNCTIONS / 0x20 % 2
# ZSW2 with no error (table 57).
let $READY = 0x0200 * $IS_V4

read 65001:9 as $UNITS
read 65001:10 as $LOW_RANGE
# A wide range shows only its low half, and a linear one is 1. For those, this is a part that is surely there.
let $RANGE = ($LOW_RANGE - 1) % 0x100000000 + 1 + $IS_LINEAR * 0xFFFFF
let $TARGET = $RANGE / 2
let $SHIFT = $RANGE / 8
# The steps by which a position at rest may flicker: 2, and 20 angular seconds or 200 nm.
let $JITTER = 2 + (1 - $IS_LINEAR) * $UNITS / 65536 + $IS_LINEAR * 200 / $UNITS
