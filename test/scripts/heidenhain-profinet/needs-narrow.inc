needs read 979:1 mask 4 = 0 because "a position of up to 31 bits"
