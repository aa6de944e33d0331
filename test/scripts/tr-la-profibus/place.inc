# Keeps the first magnet's place in the rod's own steps, which is what class 1 sends: 7.1.

connect code-sequence=0 class2=0
position as $PLACE
