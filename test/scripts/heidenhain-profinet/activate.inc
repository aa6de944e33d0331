# Puts the written parameters into effect. The manual names PNU 972, and not its values: see the rulings of chapter 7.

write 972 = 100
