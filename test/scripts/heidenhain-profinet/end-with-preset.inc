# Puts back the position that begin.inc has kept, and then the telegram.

connect telegram=$CONTROLLED
acknowledge
preset $POSITION
position in $POSITION - $JITTER..$POSITION + $JITTER
include end.inc
