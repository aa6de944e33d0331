# How each case on an encoder begins. The node may be stopped, or still booting.
> 000#80$NODEID
wait 10ms
> 600+$NODEID#4018100100000000
< 580+$NODEID#??181001[????????]|700+$NODEID#[00] within 5s as $VENDOR
# This is 1 for TR, whose encoders have settings that override the standards, and else 0.
let $TR = 1 / (1 + ($VENDOR - 0x25C) * ($VENDOR - 0x25C))
> 600+$NODEID#4000210000000000
needs < 580+$NODEID#??002100[????]* in 0x700*$TR..0xFFFF-0xF8FF*$TR because "the standard's boot-up frame, 2100h = 700h"
include reset.inc
