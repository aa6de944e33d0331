# Starts the rod up as our master does by default, and learns what the cases need from its frames.

# A case that has failed may have left the rod locked by hand, until its watchdog of 1 s is over.
wait 1100ms
connect
< 68????68[????]??3C3E* as $ADDRESSES
< 68[??]??68??????3E3E* as $CHK_CFG_LENGTH
let $SLAVE = $ADDRESSES / 256 - 0x80
let $MASTER = $ADDRESSES % 256 - 0x80
let $MAGNETS = $CHK_CFG_LENGTH - 5

# So many steps may lie between two readings of a magnet at rest.
let $JITTER = 2
