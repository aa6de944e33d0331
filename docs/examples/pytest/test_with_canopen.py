"""python-canopen is the master: pip install canopen pytest, then run pytest."""

import queue
from pathlib import Path

import pytest

canopen = pytest.importorskip("canopen")
EDS = Path(__file__).parents[3] / "eds" / "tr-c582.eds"


@pytest.fixture
def node(encoder):
    with canopen.Network().connect(**encoder.bus) as network:
        node = network.add_node(1, str(EDS))
        node.sdo.RESPONSE_TIMEOUT = 30  # The master's clock is real, and a busy machine must not make it ask twice.
        yield node


def test_an_hour_at_60_rpm_is_3600_revolutions(encoder, node):
    encoder.steer("spin 60", "advance 1h")
    assert node.sdo["Position value"].raw == 3600 * 4096


def test_positions_come_every_250_ms(encoder, node):
    seen = queue.Queue()
    pdo = node.tpdo[1]
    pdo.read()
    pdo.add_callback(lambda pdo: seen.put((pdo.timestamp, pdo[0].raw)))
    node.sdo[0x6200].raw = 250
    node.nmt.state = "OPERATIONAL"
    encoder.steer("spin 60", "advance 1s")
    assert [seen.get(timeout=30) for _ in range(5)] == [(n / 4, n * 1024) for n in range(5)]
