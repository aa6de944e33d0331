# Sends $WORD, which is a parameter's number and its value, and waits for the echo: 3.3.

output OUT = $WORD
word IN = 0xC0000000 + $WORD within 1s
