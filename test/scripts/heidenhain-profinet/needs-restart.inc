# The case may restart the device, and keeps what that takes from it.

include needs-scaling.inc
read 60000 as $REFERENCE
read 60001 as $UNIT
