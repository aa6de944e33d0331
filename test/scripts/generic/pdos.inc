# Until the next reset: no heartbeat, the plain SYNC, and the position in TPDO 1 and 2, of which only the second exists.
# A device may lack these objects or have them fixed, so any answer will do.
write 1017 = 0
> 600+$NODEID#2305100080000000
< 580+$NODEID#??051000*
> 600+$NODEID#2F19100000000000
< 580+$NODEID#??191000*
for $N in 0 1 2 3
  > 600+$NODEID#400$N.180100000000
  < 580+$NODEID#??0$N.1801[????????] as $COBID
  let $DESTROYED = $COBID % 0x80000000 + 0x80000000
  > 600+$NODEID#230$N.1801$DESTROYED:4
  < 580+$NODEID#??0$N.1801*
  # The predefined identifier, with bit 30 as it was.
  let $TPDO$N = $COBID / 0x40000000 % 2 * 0x40000000 + 0x180 + $N * 0x100 + $NODEID
end
for $N in 0 1
  > 600+$NODEID#2B0$N.180300000000
  < 580+$NODEID#??0$N.1803*
  > 600+$NODEID#2F0$N.1A0000000000
  < 580+$NODEID#??0$N.1A00*
  > 600+$NODEID#230$N.1A0120000460
  < 580+$NODEID#??0$N.1A01*
  > 600+$NODEID#2F0$N.1A0001000000
  < 580+$NODEID#??0$N.1A00*
end
> 600+$NODEID#23011801$TPDO1:4
< 580+$NODEID#??011801*
