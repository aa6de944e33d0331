# Follows keep.inc in a case that presets. Only a preset can put the offset back, and the offset that it makes is the
# earlier one only if the count has not wrapped. Any other would shift a project with another range.
needs read class4 = 1 because "class 4, without which no preset can be put back"
include scale.inc
needs position in $OWN_OFFSET..$OWN_OFFSET + $RANGE - 1 as $OWN_POSITION because "a count that has not wrapped since the last preset"
