"""Sends a remote frame over socketcand, which cannot carry it, and then reads 1000h."""

import sys

import can

with can.Bus(interface="socketcand", host="127.0.0.1", port=int(sys.argv[1]), channel="can0") as bus:
    bus.send(can.Message(arbitration_id=0x701, is_remote_frame=True, dlc=1, is_extended_id=False))
    bus.send(can.Message(arbitration_id=0x601, data=[0x40, 0, 0x10, 0, 0, 0, 0, 0], is_extended_id=False))
    while (message := bus.recv(timeout=30)) is None or message.arbitration_id != 0x581:
        pass
    print(message.data.hex())
