# Waits for the device, and gives it back the parameters that needs-restart.inc has kept.

connect telegram=$TELEGRAM within 30s
write 925 = $TOLERATED
write 60000 = $REFERENCE
write 60001 = $UNIT
include put-back-scaling.inc
