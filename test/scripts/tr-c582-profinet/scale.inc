# Keeps the scaling that is in effect as $STEPS and $RANGE. In 32 bits, a range of 2^32 reads as 0.
read 65001:9 as $STEPS
read 65001:10 as $RANGE
let $RANGE = ($RANGE - 1) % 0x100000000 + 1
