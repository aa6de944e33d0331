# Runs the service $WORD, which fails. The error bit stands until a data check has told the $STATUS: 2.4.4.1 and 5.1.2.

include tr-service.inc
word IN mask 20000000 = 0x20000000
include tr-operate.inc
word IN mask FF000000 = 0x20000000 for 100ms
let $WORD = 0x88000000
include tr-service.inc
word IN mask DFFFFFFF = 0x88000000 + $STATUS
include tr-operate.inc
word IN mask FF000000 = 0 within 1s
