"""Sends each frame on the command line over a serial port, and prints its answer. Usage: PORT (FRAME:SIZE | reopen | timeout)..."""
import sys

import serial


def open_port():
    return serial.Serial(sys.argv[1], 19200, parity=serial.PARITY_EVEN, timeout=60)


port = open_port()
for step in sys.argv[2:]:
    if step == "reopen":
        port.close()
        port = open_port()
        continue
    if step == "timeout":
        port.timeout += 1
        continue
    request, size = step.split(":")
    port.write(bytes.fromhex(request))
    print(port.read(int(size)).hex().upper())
