needs read 979:1 mask 1 = 0 because "a rotary encoder"
