# The handshake of 4.1 for $WORD, up to the answer, which stands until the next word.

output OUT = $WORD - 0x80000000
word IN mask 80000000 = 0 within 1s
output OUT = $WORD
word IN mask 80000000 = 0x80000000 within 1s
