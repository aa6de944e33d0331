# The steps of 3.3.

output OUT = 0x40000000
word IN mask 40000000 = 0x40000000 within 1s
include k3-operate.inc
