# Until the next reset: known limits and ramps, the control word in RPDO 1, and the status word in TPDO 1 every 10 ms.
include ../generic/reset.inc
include ../generic/errors.inc
write 1015 = 0
write 1017 = 0
for $INDEX in 1400 1401 1402 1403 1800 1801 1802 1803
  write $INDEX:1 = 0x80000000
end
write 1600:0 = 0
write 1600:1 = 0x60400010
write 1600:0 = 1
write 1400:2 = 255
write 1400:1 = 0x200 + $NODEID
write 1A00:0 = 0
write 1A00:1 = 0x60410010
write 1A00:0 = 1
write 1800:2 = 255
write 1800:3 = 0
write 1800:5 = 10
write 1800:1 = 0x180 + $NODEID
write 6007 = 1
write 605A = 2
write 605E = 2
write 6060 = 0
write 6065 = 4000
write 6066 = 10
write 6067 = 5
write 606D = 5
write 6072 = 3000
write 6080 = 6000
write 6081 = 8000
for $INDEX in 6083 6084 6085 609A
  write $INDEX = 80000
end
> 000#01$NODEID
timeout 3s
