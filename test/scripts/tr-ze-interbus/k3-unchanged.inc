# Reading also lets the master learn the coding anew.

read steps = $STEPS
read revolutions = $REVOLUTIONS
read divisor = $DIVISOR
read coding = $CODING
read offset = $OFFSET
position in $POSITION - $JITTER..$POSITION + $JITTER
