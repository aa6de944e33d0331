case a last reset leaves the device with what it has stored
include begin.inc
read 1000
