# Data_Exchange with $OUT in a word. The case checks the answer.

let $FCS = ($HEAD + $OUT / 0x100 + $OUT) % 256
> 68050568.$SLAVE:1.$MASTER:1.6D.$OUT:2.$FCS:1.16
