# The coding clears the offset and the preset value, so it comes before them: 3.1.4.

output OUT = 0
acknowledge
include k3-operate.inc
for $WORD in $KEPT1 $KEPT2 $KEPT8 $KEPT3 $KEPT6 $KEPT4 $KEPT5
  include k3-write.inc
end
include k3-enable.inc
include k3-unchanged.inc
