# Brings back what the device has stored, in PRE-OPERATIONAL.
> 000#81$NODEID
< 700+$NODEID#00 within 5s
> 000#80$NODEID # Some devices start by themselves.
