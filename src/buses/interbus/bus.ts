import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import type { InterbusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { interbus } from "./kind.js";
import { master, MASTER_ROWS } from "./buttons.js";
import { trZe } from "./models/tr-ze.js";
import { InterbusNetwork } from "./network.js";
import { ModbusWire } from "./wire/wire.js";

export const bus: Bus<InterbusDevice, ModbusWire> = {
  kind: interbus,
  wire: (clock, log) => new ModbusWire(clock, log),
  parseFrame: parseBytes,
  model: trZe,
  network: (wire, _clock, log) => new InterbusNetwork(wire, log),
  faults: FAULTS,
  panel: {
    leds: { device: "Supply", network: "Bus" },
    table: { title: "Parameters", key: "Key", examples: "steps, shift, changed" },
    master: MASTER_ROWS,
    traceFile: "interbus.log",
  },
  requests: { master },
};
