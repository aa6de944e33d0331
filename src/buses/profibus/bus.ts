import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import type { ProfibusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profibus } from "./kind.js";
import { master, MASTER_ROWS } from "./buttons.js";
import { trLa } from "./models/tr-la.js";
import { ProfibusNetwork } from "./network.js";
import { DpWire } from "./wire/wire.js";

export const bus: Bus<ProfibusDevice, DpWire> = {
  kind: profibus,
  wire: (clock, log) => new DpWire(clock, log),
  parseFrame: parseBytes,
  model: trLa,
  network: (wire, _clock, log) => new ProfibusNetwork(wire.line, log),
  faults: FAULTS,
  panel: {
    leds: { device: "Bus Run", network: "Bus Fail" },
    table: { title: "Parameters", key: "Key", examples: "range, offset, changed" },
    master: MASTER_ROWS,
    traceFile: "profibus.log",
  },
  requests: { master },
};
