for $WORD in 0xC1000000+$CODE 0xC2000000+$LAST 0xC3000000+$NUMERATOR 0xC9000000+$DENOMINATOR 0xCD000000+$SSI
  include tr-write.inc
end
include tr-check.inc
let $WORD = 0xC6000000 + $POSITION
include tr-write.inc

# Reading also lets the master learn the code anew.
read steps = $LAST
position in $POSITION - $JITTER..$POSITION + $JITTER
