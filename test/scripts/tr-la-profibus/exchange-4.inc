# Data_Exchange with $OUT in a double word. The case checks the answer.

let $FCS = ($HEAD + $OUT / 0x1000000 + $OUT / 0x10000 + $OUT / 0x100 + $OUT) % 256
> 68070768.$SLAVE:1.$MASTER:1.6D.$OUT:4.$FCS:1.16
