# Keeps each parameter as the word that writes it, from $KEPT1 to $KEPT8: 3.2.

include k3.inc
needs read steps in 1..0x2000000 * $DIVISOR / $REVOLUTIONS because "at most 2^25 steps in all, so that the zero shift reads back whole"
needs read steps in 16..0x1FFFFFF because "16 steps or more in a revolution"
for $N in 1 2 3 4 5 6 8
  output OUT = 0x80000000 + $N * 0x2000000
  word IN mask FE000000 = 0x80000000 + $N * 0x2000000 within 1s as $KEPT$N
  let $KEPT$N = $KEPT$N - 0x80000000
end
include k3-operate.inc
word IN as $OWN_WORD
