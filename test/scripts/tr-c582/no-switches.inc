needs write 2110 = $NODEID because "a node-ID that is not set by switches"
