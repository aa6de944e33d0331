# Enables operation, and expects no malfunction: 3.3.

output OUT = 0x80000000
word IN mask DE000000 = 0 within 1s
output OUT = 0
