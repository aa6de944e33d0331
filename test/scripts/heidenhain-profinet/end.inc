# Leaves the device with the telegram that it had.

connect telegram=$TELEGRAM
