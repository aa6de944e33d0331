"""Joins the embedded bus with python-can, steers the shaft over HTTP, and reads the position.

Usage: python3 read_position.py [SOCKETCAND_PORT [HTTP_PORT]]
"""

import sys
import urllib.request

import can

bus_port = int(sys.argv[1]) if len(sys.argv) > 1 else 29536
http_port = int(sys.argv[2]) if len(sys.argv) > 2 else 8406
http = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def steer(command):
    http.open(f"http://127.0.0.1:{http_port}/api/command", command.encode()).close()


def ask(bus, can_id, data, answer_id):
    bus.send(can.Message(arbitration_id=can_id, data=data, is_extended_id=False))
    while (message := bus.recv(timeout=30)) is not None:
        if message.arbitration_id == answer_id:
            return message.data
    raise TimeoutError("the encoder does not answer")


with can.Bus(interface="socketcand", host="127.0.0.1", port=bus_port, channel="can0") as bus:
    steer("set 2.5")
    answer = ask(bus, 0x601, bytes.fromhex("4004600000000000"), 0x581)
    print("by SDO:", int.from_bytes(answer[4:], "little"))

    ask(bus, 0x000, [0x01, 1], 0x181)  # NMT start
    steer("set 3")
    print("on SYNC:", int.from_bytes(ask(bus, 0x080, [], 0x281), "little"))
