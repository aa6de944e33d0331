# Chk_Cfg with the modules $MAIN and $MAGNET.

let $FCS = ($HEAD + 0x3E + 0x3E + $MAIN + $MAGNET) % 256
> 68070768.$ADDRESSES:2.6D.3E3E.$MAIN:1.$MAGNET:1.$FCS:1.16
< E5
