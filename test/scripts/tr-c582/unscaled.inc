# Until the next reset: each physical step counts, upward. Only the offset of a preset stays.
read 1000 as $TYPE
read 6501 as $STEPS
read 6509 as $OFFSET
let $TURNS = 1 + 4095 * ($TYPE / 0x10000 - 1)
let $RANGE = $STEPS * $TURNS
write 2000 = 0
write 6000 = 0x0004
write 6001 = $STEPS
write 6002 = $RANGE
