# CiA 406 and 301: alarms, warnings and their emergencies, for a device whose faults can be injected.

setup
include begin.inc
include errors.inc
write 1015 = 0

case a sound device has no alarm or warning, and supports the position error
read 6503 = 0
read 6505 = 0
read 6504 mask 0001 = 1

case a position error is an alarm with an emergency, and stays in the history
fault position-error
< 80+$NODEID#????[??]* mask 01 = 1
read 6503 = 0x0001
read 1001 mask 01 = 1
clear position-error
< 80+$NODEID#000000*
read 6503 = 0
read 1003:0 = 1
write 1003:0 = 0
read 1003:0 = 0

case 1029h:2 takes the node out of OPERATIONAL on an alarm
write 1029:2 = 0
write 1017 = 20
> 000#01$NODEID
< 700+$NODEID#05
fault position-error
< 700+$NODEID#7F
clear position-error
