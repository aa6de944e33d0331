# A write is answered with its own word: 2.4.4.1. The error bit of an earlier service may stand.

include tr-service.inc
word IN mask DFFFFFFF = $WORD
