"""The same in plain frames, which needs only python-can."""

import can


def send(bus, can_id, data):
    bus.send(can.Message(arbitration_id=can_id, data=bytes.fromhex(data), is_extended_id=False))


def test_positions_come_every_250_ms(encoder):
    with can.Bus(**encoder.bus) as bus:
        send(bus, 0x601, "2B006200FA000000")  # 6200h = 250
        send(bus, 0x000, "0101")  # NMT start
        encoder.steer("spin 60", "advance 1s")
        answer, *pdos = [bus.recv(timeout=30) for _ in range(6)]
    assert answer.data.hex() == "6000620000000000"
    seen = [(pdo.timestamp, int.from_bytes(pdo.data, "little")) for pdo in pdos]
    assert seen == [(n / 4, n * 1024) for n in range(5)]
