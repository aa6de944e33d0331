# Until the next reset: communication as delivered, but that TPDO 1 does not exist. Its timer cannot be changed for a while only.
include ../generic/begin.inc
include ../generic/pdos.inc
include ../generic/errors.inc
write 1800:2 = 254
write 1801:1 = 0x280 + $NODEID
write 1801:2 = 1
write 1801:5 = 0
write 2010 = 0
write 2101 = 1
