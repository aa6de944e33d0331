"""Reads two magnets with pyprofibus, and presets the first to 5000 halfway. Usage: read_magnets.py profibus.conf"""
import struct
import sys
import time

import pyprofibus

PRESET = 1 << 31

config = pyprofibus.PbConf.fromFile(sys.argv[1])
master = config.makeDPM()
slave = config.slaveConfs[0].makeDpSlaveDesc()
master.addSlave(slave)
master.initialize()

readings = 0
while readings < 10:
    slave.setMasterOutData(bytearray(struct.pack(">I", PRESET | 5000 if readings >= 5 else 0)))
    master.run()
    inputs = slave.getMasterInData()
    if inputs is not None:
        print(*struct.unpack(">ii", inputs))
        readings += 1
        time.sleep(0.1)
master.destroy()
