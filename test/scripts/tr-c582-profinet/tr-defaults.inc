# Starts TR's profile up with the defaults of 8.4.1.2 and 8.4.2.2.
include tr-module.inc
connect counter-clockwise=0 range=16777216 numerator=4096 denominator=1 format=1 factor=1 integration-time=32
let $RANGE = 16777216
