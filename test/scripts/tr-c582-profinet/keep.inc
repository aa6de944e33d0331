# Keeps the owner's parameters for put-back.inc, and changes none.
connect module=encoder
include v42.inc
needs read from-memory = 0 because "a device that starts from the controller's record, and not from stored parameters"
include well.inc
read counter-clockwise as $OWN_DIRECTION
read class4 as $OWN_CLASS4
read preset-spares-xist1 as $OWN_XIST1
read scaling as $OWN_SCALING
read alarm-channel as $OWN_ALARMS
read newer-than-v31 as $OWN_VERSION
read units as $OWN_UNITS
read range as $OWN_RANGE
read speed-unit as $OWN_SPEED_UNIT
read reference as $OWN_REFERENCE
read preset as $OWN_PRESET
read protects-all as $OWN_ALL
read protects-storing as $OWN_STORING
read protects-reset as $OWN_RESET
read 65001:8 as $OWN_OFFSET
