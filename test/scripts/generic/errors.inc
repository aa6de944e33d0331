# Until the next reset: emergencies on their predefined identifier, the usual reactions, and nobody to watch.
write 1014 = 0x80000080 + $NODEID
write 1014 = 0x80 + $NODEID
write 1029:1 = 0
write 1029:2 = 1
write 100C = 0
write 1016:1 = 0
