# The case may preset, and can put the position back. Beyond a non-cyclic range the true position is not known.

include needs-writing.inc
needs read 65001:1 mask 2 = 2 because "class 4"
acknowledge
needs position != $RANGE - 1 because "a device without an error, and a position inside its range"
