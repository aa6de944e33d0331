connect code-sequence=$OWN_DIRECTION scaling=$OWN_SCALING range=$OWN_RANGE
preset $OWN_POSITION
position in $OWN_POSITION - $JITTER..$OWN_POSITION + $JITTER within 1s
