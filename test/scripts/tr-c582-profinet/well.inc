# An error that an earlier connection has left would hide the position.
acknowledge
needs diagnosis none within 1s because "a device without an error"
