# Takes the telegram with the control words, and keeps the position. A case states its own needs before this,
# so that nothing is left to put back when one is not met.

acknowledge
needs diagnosis none because "a device without an error"
connect telegram=$CONTROLLED
acknowledge
position as $POSITION
