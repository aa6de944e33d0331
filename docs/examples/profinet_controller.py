"""A PROFINET controller on scapy. It names and starts each encoder that it finds, and prints the positions.

    sudo python3 profinet_controller.py [--lines N] [vencoder run --bus enc0 ...]

It moves into a network namespace of its own, and leaves the interface enc0 behind as its cable.
"""

import argparse
import atexit
import ctypes
import itertools
import os
import socket
import struct
import subprocess
import threading
import time
from uuid import UUID, uuid4

from scapy.contrib import pnio_rpc as io
from scapy.contrib.pnio import ProfinetIO
from scapy.contrib.pnio_dcp import DCPDeviceIDBlock, ProfinetDCP
from scapy.layers.dcerpc import DceRpc4
from scapy.layers.l2 import Ether
from scapy.packet import Raw

MAC, ADDRESS, RPC_PORT, PROFINET = "02:00:00:00:00:99", "192.168.0.1", 34964, 0x8892
CYCLE_MS, WATCHDOG_CYCLES = 32, 60
ENCODER_PROFILE = 0x3D00
# From the GSDML: each vendor's multi-turn module, and telegram 81.
MODULES = {0x0153: 0x100, 0x01B2: 0x102}
SLOT, TELEGRAM, INPUT_SIZE, OUTPUT_SIZE = 1, 81, 12, 4
# Both frames begin with a status byte for each submodule that has no data. The telegram follows.
WITHOUT_DATA = {0: [(0, 1), (0, 0x8000), (0, 0x8001), (0, 0x8002)], ENCODER_PROFILE: [(SLOT, 1)]}
TELEGRAM_AT = 5
GOOD, RUN = b"\x80", 0x35
CONTROL_BY_PLC, SEND_POSITION = 0x0400, 0x2000


def enter_own_namespace():
    home = f"/proc/{os.getpid()}/fd/{os.open('/proc/self/ns/net', os.O_RDONLY)}"
    if ctypes.CDLL(None).unshare(0x40000000) != 0:  # CLONE_NEWNET
        raise SystemExit("making a namespace needs root; run it with sudo, or inside unshare -rn")
    for command in [
        f"ip link add plc0 address {MAC} type veth peer name enc0 netns {home}",
        f"nsenter --net={home} ip link set enc0 up",
        f"ip address add {ADDRESS}/24 dev plc0",
        "ip link set plc0 up",
    ]:
        subprocess.run(command.split(), check=True)
    return home


def start_encoder(command, home):
    """Runs the command at the other end of the cable, for as long as this program lasts."""
    process = subprocess.Popen(["nsenter", f"--net={home}", *command])
    atexit.register(lambda: (process.terminate(), process.wait()))
    return process


def wire():
    raw = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    raw.bind(("plc0", PROFINET))
    return raw


def dcp(to, frame_id, seconds, **fields):
    """Yields the answers that come within `seconds` of each other."""
    with wire() as raw:
        raw.settimeout(seconds)
        request = ProfinetDCP(service_type=0, **fields)
        raw.send(bytes(Ether(src=MAC, dst=to) / ProfinetIO(frameID=frame_id) / request))
        try:
            while True:
                if ProfinetDCP in (answer := Ether(raw.recv(2048))):
                    yield answer
        except TimeoutError:
            return


def identify_all():
    return list(
        dcp("01:0e:cf:00:00:00", 0xFEFE, 1, service_id=5, option=255, sub_option=255, dcp_data_length=4)
    )


class Encoder:
    def __init__(self, answer, number):
        identity = answer[DCPDeviceIDBlock]
        self.mac, self.name, self.address = answer.src, f"encoder-{number}", f"192.168.0.{9 + number}"
        self.module = MODULES[identity.vendor_id]
        self.object = UUID(f"dea00000-6c97-11d1-8271-0001{identity.device_id:04x}{identity.vendor_id:04x}")
        self.session = {"ARUUID": uuid4(), "SessionKey": 1}
        self.activity, self.sequence = uuid4(), itertools.count()
        self.position = None

    def baptise(self):
        """For this power cycle only: the qualifier is 0."""
        self.set(len(self.name), option=2, sub_option=2, name_of_station=self.name)
        self.set(12, option=1, sub_option=2, ip=self.address, gateway=self.address)

    def set(self, size, **block):
        lengths = {"dcp_block_length": size + 2, "dcp_data_length": size + 6 + size % 2}
        next(dcp(self.mac, 0xFEFD, 10, service_id=4, block_qualifier=0, **lengths, **block))

    def call(self, operation, *blocks):
        header = DceRpc4(
            flags1="idempotent", object=self.object, act_id=self.activity, seqnum=next(self.sequence), opnum=operation
        )
        request = header / io.PNIOServiceReqPDU(args_max=4096, blocks=list(blocks))
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.settimeout(10)
            udp.sendto(bytes(request), (self.address, RPC_PORT))
            answer = DceRpc4(udp.recv(4096))
        if answer.status != 0:
            raise SystemExit(f"{self.name} refused operation {operation} with {answer.status:08X}h")

    def connect(self):
        me = UUID("dea00000-6c97-11d1-8271-000100010001")
        relation = io.ARBlockReq(
            **self.session,
            CMInitiatorMacAdd=MAC,
            CMInitiatorObjectUUID=me,
            CMInitiatorStationName="plc",
            ARProperties_ParametrizationServer=1,
        )
        self.call(0, relation, iocr(1), iocr(2), io.AlarmCRBlockReq(), *expected_modules(self.module))

    def outputs(self, cycle):
        words = struct.pack(">HH", CONTROL_BY_PLC, SEND_POSITION)
        data = (GOOD * TELEGRAM_AT + words + GOOD * 2).ljust(40, b"\0")
        trailer = struct.pack(">HBB", cycle * 32 * CYCLE_MS % 0x10000, RUN, 0)
        return bytes(Ether(src=MAC, dst=self.mac, type=PROFINET) / Raw(b"\x80\x02" + data + trailer))

    def take_inputs(self, data):
        _zsw2, g1_zsw, _xist1, xist2, status = struct.unpack_from(">HHIIc", data, TELEGRAM_AT)
        self.position = xist2 if status == GOOD and g1_zsw & SEND_POSITION else None


def iocr(direction):
    """1 is the inputs' frame, and 2 the outputs'. Each also holds the status of the other's data."""
    offsets, apis = itertools.count(), []
    for api, places in WITHOUT_DATA.items():
        bare = [io.IOCRAPIObject(SlotNumber=s, SubslotNumber=ss, FrameOffset=next(offsets)) for s, ss in places]
        data, statuses = (bare, []) if direction == 1 else ([], bare)
        if api == ENCODER_PROFILE:
            end = TELEGRAM_AT + (INPUT_SIZE if direction == 1 else OUTPUT_SIZE) + 1
            data.append(io.IOCRAPIObject(SlotNumber=SLOT, SubslotNumber=2, FrameOffset=TELEGRAM_AT))
            statuses.append(io.IOCRAPIObject(SlotNumber=SLOT, SubslotNumber=2, FrameOffset=end))
        apis.append(io.IOCRAPI(API=api, IODataObjects=data, IOCSs=statuses))
    return io.IOCRBlockReq(
        IOCRType=direction,
        IOCRReference=direction,
        IOCRProperties_RTClass=2,
        FrameID=0x8000 + direction,
        ReductionRatio=CYCLE_MS,
        WatchdogFactor=WATCHDOG_CYCLES,
        DataHoldFactor=WATCHDOG_CYCLES,
        IOCRMulticastMACAdd="00:00:00:00:00:00",
        APIs=apis,
    )


def expected_modules(module):
    def submodule(subslot, ident, *sizes):
        descriptions = [
            io.ExpectedSubmoduleDataDescription(DataDescription=way, SubmoduleDataLength=size, LengthIOCS=1, LengthIOPS=1)
            for way, size in enumerate(sizes or [0], 1)
        ]
        return io.ExpectedSubmodule(
            SubslotNumber=subslot,
            SubmoduleIdentNumber=ident,
            SubmoduleProperties_Type=3 if sizes else 0,
            DataDescription=descriptions,
        )

    def slot(api, number, ident, submodules):
        plugged = io.ExpectedSubmoduleAPI(API=api, SlotNumber=number, ModuleIdentNumber=ident, Submodules=submodules)
        return io.ExpectedSubmoduleBlockReq(APIs=[plugged])

    return [
        slot(0, 0, 1, [submodule(subslot, subslot) for _slot, subslot in WITHOUT_DATA[0]]),
        slot(ENCODER_PROFILE, SLOT, module, [submodule(1, 0xFFFF), submodule(2, TELEGRAM, INPUT_SIZE, OUTPUT_SIZE)]),
    ]


def send_outputs(encoders):
    raw = wire()
    for cycle in itertools.count():
        for encoder in list(encoders.values()):
            raw.send(encoder.outputs(cycle))
        time.sleep(CYCLE_MS / 1000)


def read_inputs(encoders):
    raw = wire()
    while frame := raw.recv(2048):
        if frame[14:16] == b"\x80\x01" and (encoder := encoders.get(frame[6:12].hex(":"))):
            encoder.take_inputs(frame[16:])


def answer_application_ready(server):
    while True:
        packet, sender = server.recvfrom(4096)
        call = DceRpc4(packet)
        ready = call.blocks[0]
        done = io.IODControlRes(block_type=0x8112, ARUUID=ready.ARUUID, SessionKey=ready.SessionKey)
        same = {field: getattr(call, field) for field in ["object", "if_id", "act_id", "seqnum", "opnum"]}
        server.sendto(bytes(DceRpc4(ptype="response", **same) / io.PNIOServiceResPDU(blocks=[done])), sender)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, help="release the encoders after so many lines of positions")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="what to run once enc0 is there")
    arguments = parser.parse_args()

    home = enter_own_namespace()
    process = start_encoder(arguments.command, home) if arguments.command else None
    print("waiting for an encoder on enc0", flush=True)
    while not (answers := identify_all()):
        if process and process.poll() is not None:
            raise SystemExit(f"{arguments.command[0]} has ended")
    server, running = socket.socket(type=socket.SOCK_DGRAM), {}
    server.bind((ADDRESS, RPC_PORT))
    for task, argument in [(send_outputs, running), (read_inputs, running), (answer_application_ready, server)]:
        threading.Thread(target=task, args=[argument], daemon=True).start()

    found = {answer.src: answer for answer in answers + identify_all()}
    for number, (_mac, answer) in enumerate(sorted(found.items()), 1):
        encoder = Encoder(answer, number)
        encoder.baptise()
        encoder.connect()
        running[encoder.mac] = encoder
        # A PLC would write its parameter records here. Without them, the defaults hold.
        encoder.call(4, io.IODControlReq(**encoder.session, ControlCommand_PrmEnd=1))
        print(f"{encoder.mac} is {encoder.name} at {encoder.address}", flush=True)

    try:
        while any(encoder.position is None for encoder in running.values()):
            time.sleep(0.1)
        for _ in itertools.islice(itertools.count(), arguments.lines):
            time.sleep(0.2)
            print(*(f"{each.name}: {each.position}" for each in running.values()), sep="  ", flush=True)
    except KeyboardInterrupt:
        if process:
            return  # Ctrl-C has ended the encoders too.
    for encoder in running.values():
        encoder.call(1, io.IODControlReq(**encoder.session, ControlCommand_Release=1))


if __name__ == "__main__":
    main()
