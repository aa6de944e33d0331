"""Runs the drive of docs/examples/drive.yaml with python-canopen's BaseNode402, and prints what it saw as JSON."""

import json
import sys
import time
import urllib.request

import canopen
from canopen.profiles.p402 import BaseNode402

bus_port, panel = int(sys.argv[1]), sys.argv[2]
http = urllib.request.build_opener(urllib.request.ProxyHandler({}))
network = canopen.Network()
network.connect(interface="socketcand", host="127.0.0.1", port=bus_port, channel="can0")
drive = network.add_node(BaseNode402(1, "eds/cia402-drive.eds"))
encoder = network.add_node(2, "eds/cia406.eds")
drive.sdo.RESPONSE_TIMEOUT = encoder.sdo.RESPONSE_TIMEOUT = 30
drive.TIMEOUT_SWITCH_OP_MODE = drive.TIMEOUT_SWITCH_STATE_SINGLE = drive.TIMEOUT_SWITCH_STATE_FINAL = 30
drive.TIMEOUT_CHECK_TPDO = 30
# homing() allows for one status word from before its command. On a busy machine 50 ms could give two.
drive.sdo[0x1800][5].raw = 500
seen = {}


def until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        if time.monotonic() > give_up:
            raise TimeoutError(f"the status word stays at {drive.statusword:04X}h")
        time.sleep(0.01)


def target_reached():
    return drive.sdo[0x6041].raw & 0x0400


def positions():
    return [drive.sdo[0x6064].raw, encoder.sdo[0x6004].raw]


drive.nmt.state = "PRE-OPERATIONAL"
drive.setup_402_state_machine()
drive.nmt.state = "OPERATIONAL"
until(lambda: drive.statusword)
seen["first"] = [drive.state, drive.is_homed(), *positions()]

drive.sdo[0x6098].raw = 17
seen["homing"] = [drive.homing(), drive.is_homed(), *positions()]

drive.op_mode = "PROFILED POSITION"
drive.sdo[0x607A].raw = 2 * 4096
drive.controlword = 0x0F
drive.controlword = 0x1F
until(target_reached)
seen["position"] = [drive.state, drive.op_mode, *positions()]

drive.op_mode = "PROFILED VELOCITY"
drive.sdo[0x60FF].raw = 1024
until(target_reached)
seen["velocity"] = [drive.op_mode, drive.sdo[0x606C].raw, encoder.sdo[0x6030][1].raw]

drive.sdo[0x605A].raw = 6
drive.state = "QUICK STOP ACTIVE"
until(target_reached)
seen["quickStop"] = [drive.state, drive.sdo[0x606C].raw]

for command in ("node 1 fault overcurrent", "clear"):
    http.open(f"{panel}api/command", command.encode()).close()
until(drive.is_faulted)
seen["fault"] = [drive.state, drive.emcy.active[0].code]
drive.reset_from_fault()
seen["reset"] = [drive.state, len(drive.emcy.active)]

network.disconnect()
print(json.dumps(seen))
