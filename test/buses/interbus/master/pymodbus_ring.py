"""A pymodbus server on loopback, whose registers show a ring of a K1, a K3 and a TR encoder.

It prints its port. With the argument "plain" it refuses function 23.
"""
import asyncio
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.pdu import ModbusExceptions
from pymodbus.register_read_message import ReadWriteMultipleRegistersRequest
from pymodbus.server.async_io import ModbusTcpServer


class K3:
    def __init__(self):
        self.stored = {1: 4096, 2: 4096, 3: 5, 4: 0, 5: 0, 6: 0, 8: 1}
        self.pending, self.position = {}, 100

    def react(self, word, before):
        number, value = word >> 25 & 15, word & 0x1FFFFFF
        if number and word >> 31:
            return 1 << 31 | number << 25 | self.stored[number]
        if number:
            self.pending[number] = value
            return 3 << 30 | word
        if (word & ~before) >> 31:
            self.stored.update(self.pending)
        self.pending = {}
        if word >> 30 == 1:
            self.position = self.stored[4]
            return 3 << 30
        return self.position ^ self.position >> 1


class TR:
    def __init__(self):
        self.values = {1: 0, 2: 0xFFFFFF, 3: 4096, 6: 200, 8: 0, 9: 1}

    def react(self, word, _before):
        service = word >> 24 & 15
        if word >> 30 == 3:
            self.values[service] = word & 0xFFFFFF
        return word & 0xFF000000 | self.values[service] if word >> 31 else self.values[6]


class Without23(ReadWriteMultipleRegistersRequest):
    def execute(self, _context):
        return self.doException(ModbusExceptions.IllegalFunction)


async def main():
    block = ModbusSparseDataBlock(
        {1400: [3, 0x136, 0x237, 0x233], 7997: [0xE0, 0], 8000: [7, 0, 0, 0, 0], 9000: [0] * 4}
    )
    context = ModbusServerContext(ModbusSlaveContext(hr=block, zero_mode=True), single=True)
    server = ModbusTcpServer(context, address=("127.0.0.1", 0))
    if "plain" in sys.argv:
        server.decoder.register(Without23)
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    print(server.server.sockets[0].getsockname()[1], flush=True)
    devices, before = [K3(), TR()], [0, 0]
    # The ring has a cycle of its own, as a real one has.
    while not serving.done():
        for i, device in enumerate(devices):
            high, low = block.getValues(9000 + 2 * i, 2)
            word = high << 16 | low
            block.setValues(8001 + 2 * i, list(divmod(device.react(word, before[i]), 0x10000)))
            before[i] = word
        await asyncio.sleep(0.001)


asyncio.run(main())
