connect module=encoder counter-clockwise=$OWN_DIRECTION class4=$OWN_CLASS4 preset-spares-xist1=$OWN_XIST1 scaling=$OWN_SCALING alarm-channel=$OWN_ALARMS newer-than-v31=$OWN_VERSION units=$OWN_UNITS range=$OWN_RANGE speed-unit=$OWN_SPEED_UNIT reference=$OWN_REFERENCE preset=$OWN_PRESET from-memory=0 protects-all=$OWN_ALL protects-storing=$OWN_STORING protects-reset=$OWN_RESET
acknowledge
diagnosis none within 1s
