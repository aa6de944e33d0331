# 32 steps in one revolution, binary and clockwise. Only the encoder's own set tells that its element has so many.

needs read steps in 32 * $NUMERATOR / $DENOMINATOR - 1..0xFFFFFF because "32 steps or more in a revolution"
for $WORD in 0xC200001F 0xC3000001 0xC9000001 0xC1000000
  include tr-write.inc
end
include tr-check.inc
