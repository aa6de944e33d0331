# Until the next reset: one revolution of 100 steps, upward. The offset of a preset stays, and is $ZERO.
include ../generic/begin.inc
needs read 6501 in 400..0xFFFFFFFF because "at least 400 physical steps in a revolution"
write 6000 = 0x0004
write 6001 = 100
write 6002 = 100
set 0
read 6004 as $ZERO
