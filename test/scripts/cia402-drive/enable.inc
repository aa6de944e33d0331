write 6040 = 0x0006
write 6040 = 0x0007
write 6040 = 0x000F
pdo 6041 mask 006F = 0x0027 within 1s
