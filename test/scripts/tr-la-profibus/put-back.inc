# A rod may show its last parameters to the next master, which then takes them for its own.

connect code-sequence=$OWN_DIRECTION scaling=$OWN_SCALING range=$OWN_RANGE
position in $OWN_POSITION - $JITTER..$OWN_POSITION + $JITTER within 1s
