# Puts the shaft in the middle of the step $TO.
let $SHAFT = (($TO - $ZERO) % 100 + 0.5) / 100
set $SHAFT
wait 20ms
