# Chk_Cfg with as many modules as there can be: 7.1.

let $FCS = ($HEAD + 0x3E + 0x3E + 0xF1 + 11 * 0xD1) % 256
> 68111168.$ADDRESSES:2.6D.3E3E.F1.D1D1D1D1D1D1D1D1D1D1D1.$FCS:1.16
< E5
