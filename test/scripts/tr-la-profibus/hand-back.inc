# The master learns the number of magnets from the last good Chk_Cfg, so the rod gets its own list again.

let $STATUS = 0x88
let $FACTOR = 10
let $IDENT = 0xAAAC
let $BYTE8 = 0
let $BYTE9 = 0
include set-prm-17.inc
let $FCS = ($HEAD + 0x3E + 0x3E + 0xF1 + ($MAGNETS - 1) * 0xD1) % 256
> 68.$CHK_CFG_LENGTH:1.$CHK_CFG_LENGTH:1.68.$ADDRESSES:2.6D.3E3E.$OWN_MODULES.$FCS:1.16
< E5

# An unlock. The master does not begin within 500 ms of another's frames.
wait 100ms
let $STATUS = 0x40
include set-prm-9.inc
wait 600ms
