"""Brings the lift of lift.yaml to three floors, on the encoder's position.

With --lock-step it also lets the simulator's time pass, through --control-port 29542.
"""

import json
import socket
import sys
import time

import can

FLOORS = {1: 0.5, 2: 3.5, 3: 6.5}  # Heights in metres.
METRES_PER_STEP = 0.5 / 4096
TOP_SPEED = 120  # In rpm, which is 1 m/s.
GAIN = 300  # In rpm for each metre that is left.
CYCLE = 0.02

bus = can.Bus(interface="slcan", channel="socket://127.0.0.1:29537", sleep_after_open=0)
control = socket.create_connection(("127.0.0.1", 29542)).makefile("rw") if "--lock-step" in sys.argv else None


def send(identifier, data=b""):
    bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))


def height():
    send(0x080)  # The encoder answers a SYNC with its second PDO.
    while frame := bus.recv(10):
        if frame.arbitration_id == 0x281:
            return int.from_bytes(frame.data, "little") * METRES_PER_STEP
    sys.exit("the encoder is silent")


def drive(rpm):
    send(0x201, round(10 * rpm).to_bytes(2, "little", signed=True))


def wait_a_cycle():
    if not control:
        return time.sleep(CYCLE)
    print(f"advance {CYCLE}s", file=control, flush=True)
    if error := json.loads(control.readline()).get("error"):
        sys.exit(error)


with bus:
    send(0x000, [0x01, 1])  # NMT start.
    for floor in (3, 2, 1):
        level_cycles = 0
        while level_cycles < 10:
            distance = FLOORS[floor] - height()
            level_cycles = level_cycles + 1 if abs(distance) < 0.001 else 0
            drive(max(-TOP_SPEED, min(TOP_SPEED, GAIN * distance)))
            wait_a_cycle()
        drive(0)
        print(f"floor {floor} at {height():.2f} m")
