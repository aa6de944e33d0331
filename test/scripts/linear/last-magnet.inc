# Keeps the position of the last magnet without its offset, as $FOUND.
> 600+$NODEID#400C65$LAST.00000000
< 580+$NODEID#430C65$LAST[????????] as $SHIFT
> 600+$NODEID#402060$LAST.00000000
< 580+$NODEID#432060$LAST[????????] as $FOUND
let $FOUND = ($FOUND - $SHIFT) % 0x100000000
