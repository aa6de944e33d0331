# The checksum of Set_Prm up to byte 9. A number counts by its bytes, of which only the lowest outlasts the % 256.

let $SUM = $HEAD + 0x3D + 0x3E + $STATUS + $FACTOR + 0x0A + 0x0B + $IDENT / 256 + $IDENT + $BYTE8 + $BYTE9
