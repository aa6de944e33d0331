"""Guards node 1 over SLCAN, which unlike socketcand carries remote frames."""

import sys

import can

with can.Bus(interface="slcan", channel=f"socket://127.0.0.1:{sys.argv[1]}", sleep_after_open=0) as bus:
    for _ in range(3):
        bus.send(can.Message(arbitration_id=0x701, is_remote_frame=True, dlc=1, is_extended_id=False))
        while (message := bus.recv(timeout=30)).arbitration_id != 0x701:
            pass
        print(message.data.hex())
