# Asks for the position, which also breaks off a parameterization: 3.1.1.

output OUT = 0
word IN mask DE000000 = 0 within 1s
