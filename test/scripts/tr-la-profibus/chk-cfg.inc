# Chk_Cfg with the module $MAIN.

let $FCS = ($HEAD + 0x3E + 0x3E + $MAIN) % 256
> 68060668.$ADDRESSES:2.6D.3E3E.$MAIN:1.$FCS:1.16
< E5
