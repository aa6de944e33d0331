output OUT = 0
word IN mask 80000000 = 0 within 1s
