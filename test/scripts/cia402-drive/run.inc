# The axis runs in profile velocity mode.
write 6060 = 3
include enable.inc
write 60FF = 8000
wait 20ms
pdo 6041 mask 1400 = 0x0400 within 2s
