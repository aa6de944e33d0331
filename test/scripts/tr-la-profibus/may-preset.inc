needs position in 0..$LENGTH because "a position within the measuring length, which a preset can put back"
let $TARGET = ($OWN_POSITION + $LENGTH / 2) % $LENGTH
