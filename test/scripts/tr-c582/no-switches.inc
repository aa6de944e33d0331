> 600+$NODEID#2F102100$NODEID.000000
needs < 580+$NODEID#??102100[????????] != 0x08000021 because "a node-ID that is not set by switches"
