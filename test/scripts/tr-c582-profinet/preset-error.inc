# 8.3.5: presets to a value outside the range. G1_STW bit 12 is low again at the end.
include defaults.inc
connect scaling=1 units=16 range=16 preset=16
output G1_STW = 0x3000
word G1_ZSW mask 9000 = 0x8000 within 1s
output G1_STW = 0x2000
