# The data check finds no error: 4.2.5.

let $WORD = 0x88000000
include tr-service.inc
word IN mask DFFFFFFF = 0x88000000
include tr-operate.inc
word IN mask FF000000 = 0 within 1s
