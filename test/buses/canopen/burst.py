"""Sends 20 SYNCs to 127 nodes over socketcand, and counts the answers that come in the right order."""

import sys

import can

with can.Bus(interface="socketcand", host="127.0.0.1", port=int(sys.argv[1]), channel="can0") as bus:
    for _ in range(20):
        bus.send(can.Message(arbitration_id=0x080, is_extended_id=False))
    print(sum(bus.recv(timeout=30).arbitration_id == 0x281 + i % 127 for i in range(20 * 127)))
