# The position is $WANTED. The last bits of a real shaft at rest may flicker.
position in $WANTED - 2..$WANTED + 2 within 1s
