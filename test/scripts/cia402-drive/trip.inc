# The fault $FAULT gives the error $CODE, which a reset ends only once its cause is gone.
include enable.inc
fault $FAULT
< 80+$NODEID#[????]* = $CODE
pdo 6041 mask 004F = 0x0008 within 2s
read 603F = $CODE
write 6040 = 0x0080
read 6041 mask 004F = 0x0008
clear $FAULT
# The reset is the rising edge of bit 7.
write 6040 = 0x0080
read 6041 mask 004F = 0x0008
write 6040 = 0x0000
write 6040 = 0x0080
read 6041 mask 004F = 0x0040
read 603F = 0
