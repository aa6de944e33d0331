# 8.3.4.7.8
write 972 = 2
write 972 = 1
wait 1s
connect module=encoder within 30s
