"""Brings the lift of lift.yaml to three floors, on the encoder's position, and stops if that cannot be trusted.

With --lock-step it also lets the simulator's time pass, through --control-port 29542.
"""

import collections
import json
import os
import socket
import sys
import time

import can

FLOORS = {1: 0.5, 2: 3.5, 3: 6.5}  # Heights in metres.
PRODUCT_CODE = 0x582
STEPS, RANGE = 2000, 2000 * 4096  # In a revolution of the drum, and in all.
METRES_PER_STEP = 0.5 / STEPS
TOP_SPEED = 120  # In rpm, which is 1 m/s.
GAIN = 300  # In rpm for each metre that is left.
CYCLE = 0.02
MOST_MISSED = 30  # Cycles without a position.

port = os.environ.get("VENCODER_PORT_SLCAN", 29537)
bus = can.Bus(interface="slcan", channel=f"socket://127.0.0.1:{port}", sleep_after_open=0)
control = socket.create_connection(("127.0.0.1", 29542)).makefile("rw") if "--lock-step" in sys.argv else None


class EncoderFault(Exception):
    pass


def send(identifier, data=b""):
    bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))


def drive(rpm):
    send(0x201, round(10 * rpm).to_bytes(2, "little", signed=True))


def frames(seconds):
    """Gives the frames that come in that time, and then those that still wait."""
    end = time.monotonic() + seconds
    while frame := bus.recv(max(0.001, end - time.monotonic())):
        yield frame.arbitration_id, bytes(frame.data)


def ask(index, sub_index=0, value=None):
    """Reads an object by SDO, or writes it."""
    address = index.to_bytes(2, "little") + bytes([sub_index])
    send(0x601, (b"\x40" if value is None else b"\x22") + address + (value or 0).to_bytes(4, "little"))
    for identifier, data in frames(10 if control else 0.8):
        if identifier == 0x581 and data[1:4] == address:
            if data[0] == 0x80:
                raise EncoderFault(f"it refuses {index:04X}h")
            return int.from_bytes(data[4:], "little")
    raise EncoderFault("it does not answer")


def set_up():
    if ask(0x1018, 2) != PRODUCT_CODE:  # Safeguard: identity.
        raise EncoderFault("it is of another type")
    if ask(0x6503):
        raise EncoderFault("it has an alarm")
    ask(0x6000, 0, 4)  # Scaling on. These settings are not saved.
    ask(0x6002, 0, RANGE)
    ask(0x6001, 0, STEPS)
    send(0x000, [0x01, 1])  # NMT start.


def take_into_service():
    while True:
        try:
            drive(0)
            return set_up()
        except EncoderFault as fault:  # Safeguard: patience.
            print(f"ENCODER not ready: {fault}")
            time.sleep(0.3)


class Cabin:
    def __init__(self):
        self.now = 0.0
        self.height = None
        self.missed = 0
        self.ride = collections.deque()  # The times and heights since the speed was last changed.
        self.speed = 0
        self.slow_since = None

    def run_a_cycle(self, rpm):
        if rpm != self.speed:
            self.ride.clear()
        self.speed = rpm
        drive(rpm)
        if control:
            print(f"advance {CYCLE}s", file=control, flush=True)
            if error := json.loads(control.readline()).get("error"):
                sys.exit(error)
        send(0x080)  # The encoder answers a SYNC with its second PDO.
        self.missed += 1
        for identifier, data in frames(10 if control else CYCLE):
            self.hear(identifier, data)
            if control and identifier == 0x281:
                break
        if self.missed > MOST_MISSED:  # Safeguard: silence.
            raise EncoderFault("it sends no position")

    def hear(self, identifier, data):
        if identifier == 0x701 and data == b"\0":
            raise EncoderFault("it has restarted")
        if identifier == 0x081 and any(data[:2]):  # Safeguard: emergency.
            raise EncoderFault(f"it reports the error {data[1]:02X}{data[0]:02X}h")
        if identifier == 0x281:
            self.take(int.from_bytes(data, "little"))

    def take(self, steps):
        if steps >= RANGE / 2:  # Safeguard: wrap. Just below the end of the range is just below 0.
            steps -= RANGE
        now = self.now + CYCLE if control else time.monotonic()
        height = steps * METRES_PER_STEP
        if self.height is not None and abs(height - self.height) > 1 + 2 * (now - self.now):  # Safeguard: jump.
            raise EncoderFault("its position has jumped")
        if self.missed > MOST_MISSED / 2:
            self.ride.clear()  # Across a gap, the times of arrival do not tell the speed.
        self.now, self.height, self.missed = now, height, 0
        self.ride.append((now, height))
        if abs(self.speed) == TOP_SPEED:
            self.check_following()

    def check_following(self):
        """At top speed, once the inverter has reached it, the cabin makes a metre a second."""
        if self.now - self.ride[0][0] < 0.8:
            return
        then, height = next(mark for mark in reversed(self.ride) if self.now - mark[0] >= 0.4)
        is_slow = abs(self.height - height) < 0.7 * (self.now - then)
        self.slow_since = (self.slow_since or self.now) if is_slow else None
        if is_slow and self.now - self.slow_since > 0.3:  # Safeguard: following. Late frames look slow for a moment.
            raise EncoderFault("it does not follow the drum")


def ride(cabin, floor):
    level_cycles = 0
    while level_cycles < 10:
        distance = 0 if cabin.height is None else FLOORS[floor] - cabin.height
        level_cycles = level_cycles + 1 if cabin.height is not None and abs(distance) < 0.001 else 0
        cabin.run_a_cycle(max(-TOP_SPEED, min(TOP_SPEED, GAIN * distance)))
    drive(0)
    print(f"floor {floor} at {cabin.height:.2f} m")


def wait_for_service():
    """The cabin stays where it is. The encoder is kept running, so that a mechanic can see where that is."""
    while True:
        take_into_service()  # Safeguard: settings.
        try:
            cabin = Cabin()
            while True:
                cabin.run_a_cycle(0)
        except EncoderFault:
            pass


with bus:
    take_into_service()
    try:
        cabin = Cabin()
        for floor in (3, 2, 1):
            ride(cabin, floor)
    except EncoderFault as fault:
        drive(0)
        print(f"ENCODER FAULT: {fault}; the lift is out of service")
        wait_for_service()
