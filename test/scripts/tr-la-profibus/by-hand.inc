# Takes the master's place and its address. Each request has the function code 6Dh, which begins a new count of frames.

include place.inc
disconnect

# The checksum of a request's head. The two bits 7 of an address with a SAP add up to nothing.
let $HEAD = $SLAVE + $MASTER + 0x6D

# What set-prm-*.inc and chk-cfg*.inc send, unless a case says otherwise: a lock, a watchdog of 1 s, and the defaults of 7.6.
let $STATUS = 0x88
let $FACTOR = 10
let $IDENT = 0xAAAC
let $BYTE8 = 0
let $BYTE9 = 0x02
let $UNITS = 0
let $RANGE = 100000
let $PRESET = 1
let $MAIN = 0xF1
let $MAGNET = 0xD1
