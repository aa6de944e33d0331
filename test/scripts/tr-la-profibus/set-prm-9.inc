# Set_Prm of class 1: 7.2 and 7.3.

include prm-sum.inc
let $FCS = $SUM % 256
> 680E0E68.$ADDRESSES:2.6D.3D3E.$STATUS:1.$FACTOR:1.0A.0B.$IDENT:2.00.$BYTE8:1.$BYTE9:1.$FCS:1.16
< E5
