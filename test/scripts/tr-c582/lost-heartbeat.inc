# Node 126 sends one heartbeat, and no more.
write 1016:1 = 0x007E0064
> 77E#05
< 80+$NODEID#3081*
