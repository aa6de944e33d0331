# Starts up with the defaults of 8.3.3. Scaling is off, so $STEPS and $RANGE are the nameplate's.
needs connect telegram=81 because "telegram 81 under our ident number; give TR's with --ident"
connect counter-clockwise=0 class4=1 preset-spares-xist1=1 scaling=0 alarm-channel=0 newer-than-v31=1 speed-unit=3 reference=3000 preset=0 protects-all=0 protects-storing=0 protects-reset=0
include scale.inc
