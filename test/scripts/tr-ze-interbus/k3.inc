# Keeps the parameters of a K3 encoder, and its position.

needs read profile = "k3" because "the profile K3"
needs diagnosis none because "an encoder that reports no error"
read steps as $STEPS
read revolutions as $REVOLUTIONS
read divisor as $DIVISOR
read coding as $CODING
read offset as $OFFSET
position as $POSITION
let $RANGE = $STEPS * $REVOLUTIONS / $DIVISOR

# So many steps may lie between two readings of a shaft at rest.
let $JITTER = 1
