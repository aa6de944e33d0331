# Enables operation, expects the malfunction $CODE, and ends that with another enable: 3.1 and 5.1.1.

output OUT = 0x80000000
word IN mask DE000000 = 0x80000000 + $CODE * 0x2000000 within 1s
output OUT = 0
acknowledge
diagnosis none within 1s
