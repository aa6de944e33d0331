# Leaves the device with the telegram that it had, and without an error that the case has caused.

connect telegram=$TELEGRAM
acknowledge
