#!/bin/bash
# Checks an encoder on vcan0 with nothing but vencoder, cansend and candump.
set -euo pipefail

# Waits for a frame, and lets others pass.
expect() {
  while read -r -t 60 _time _bus frame <&3; do
    [ "$frame" = "$1" ] && echo "ok $1" && return
  done
  echo "missing $1" && exit 1
}

exec 3< <(candump -L vcan0)
candump=$!
trap 'kill $candump $(jobs -p); wait' EXIT
# candump is listening once it hears us.
until cansend vcan0 7FF# && read -r -t 1 <&3; do :; done

vencoder run --bus vcan0 --shaft 2.5 &
expect 701#00

cansend vcan0 601#4004600000000000 # read the position
expect 581#4304600000280000

cansend vcan0 601#23036000E8030000 # preset it to 1000
expect 581#6003600000000000

cansend vcan0 000#0101 # start
expect 181#E8030000

cansend vcan0 080# # SYNC
expect 281#E8030000
