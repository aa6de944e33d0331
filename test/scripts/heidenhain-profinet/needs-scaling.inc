# The case may scale, and keeps the scaling.

include needs-rotary.inc
include needs-v42.inc
include needs-preset.inc
read 65008 as $SET_UNITS
read 65009 as $SET_RANGE
