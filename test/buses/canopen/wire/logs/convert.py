"""Usage: convert.py FROM TO...   python-can reads one recording, and writes it in the format of each name."""

import sys

import can

messages = list(can.LogReader(sys.argv[1]))
for name in sys.argv[2:]:
    # Containers so small that objects span them.
    writer = can.BLFWriter(name) if name.endswith(".blf") else can.Logger(name)
    writer.max_container_size = 100
    for message in messages:
        writer.on_message_received(message)
    writer.stop()
