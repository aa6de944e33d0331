# Keeps the parameters of an encoder with TR's profile, and its position.

needs read profile = "tr" because "TR's profile"
needs diagnosis none because "an encoder that reports no error"
read code as $CODE
read steps as $LAST
read numerator as $NUMERATOR
read denominator as $DENOMINATOR
read ssi as $SSI
position as $POSITION
let $RANGE = $LAST + 1

# So many steps may lie between two readings of a shaft at rest.
let $JITTER = 1
