"""The example controller, with a project built on drehgeber.xml. It reads that file itself, as an engineering tool does.

    project.py ID=VALUE,... [the example's arguments]
"""

import sys
from xml.etree import ElementTree

sys.dont_write_bytecode = True
sys.path.insert(0, "docs/examples")
import profinet_controller as plc
from profinet_controller import ENCODER_PROFILE, io

FILE = ElementTree.parse("test/fixtures/drehgeber.xml")
CHANGES = dict(pair.split("=") for pair in sys.argv.pop(1).split(",") if pair)
RECORD = FILE.find(".//{*}ParameterRecordDataItem")


def ident(item):
    attributes = FILE.find(f".//*[@ID='{item}']").attrib
    return int(attributes.get("ModuleIdentNumber") or attributes["SubmoduleIdentNumber"], 0)


def record():
    data = bytearray(int(RECORD.get("Length")))
    for constant in RECORD.findall("{*}Const"):
        for offset, byte in enumerate(constant.get("Data").split(","), int(constant.get("ByteOffset"))):
            data[offset] = int(byte, 0)
    for ref in RECORD.findall("{*}Ref"):
        offset, value = int(ref.get("ByteOffset")), int(CHANGES.get(ref.get("ID"), ref.get("DefaultValue")))
        if ref.get("DataType") == "Bit":
            data[offset] |= value << int(ref.get("BitOffset"))
        else:
            size = int(ref.get("DataType").removeprefix("Unsigned")) // 8
            data[offset : offset + size] = value.to_bytes(size, "big")
    return bytes(data)


def expected_modules(module, example=plc.expected_modules):
    blocks = example(module)
    for block, (slot, *items) in zip(blocks, [["DAP1", "Kopf1", "X1", "P1"], ["Geber", "MAP", "T81"]]):
        block.APIs[0].ModuleIdentNumber = ident(slot)
        for submodule, item in zip(block.APIs[0].Submodules, items):
            submodule.SubmoduleIdentNumber = ident(item)
    return blocks


def connect(encoder, example=plc.Encoder.connect):
    example(encoder)
    place = {"API": ENCODER_PROFILE, "slotNumber": plc.SLOT, "subslotNumber": 1, "index": int(RECORD.get("Index"))}
    encoder.call(3, io.IODWriteReq(ARUUID=encoder.session["ARUUID"], **place) / record())


plc.SLOT, plc.TELEGRAM_AT = 2, 4
plc.MODULES = {int(FILE.find(".//{*}DeviceIdentity").get("VendorID"), 0): ident("Geber")}
plc.WITHOUT_DATA = {0: [(0, 1), (0, 0x8000), (0, 0x8001)], ENCODER_PROFILE: [(plc.SLOT, 1)]}
plc.expected_modules, plc.Encoder.connect = expected_modules, connect
plc.main()
