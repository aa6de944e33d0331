write 65004 = $CONTROL
include activate.inc
