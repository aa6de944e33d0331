# Puts back the position that begin.inc has kept, and then the telegram.

connect telegram=$CONTROLLED
preset $POSITION
position in $POSITION - $JITTER..$POSITION + $JITTER
include end.inc
