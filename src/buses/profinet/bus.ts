import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import type { ProfinetDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profinet } from "./kind.js";
import { modelOf } from "./models/catalogue.js";
import { ProfinetNetwork } from "./network.js";
import { master, TOOL_ROWS } from "./buttons.js";
import { EthernetWire } from "./wire/wire.js";

export const bus: Bus<ProfinetDevice, EthernetWire> = {
  kind: profinet,
  wire: (clock, log) => new EthernetWire(clock, log),
  parseFrame: parseBytes,
  model: modelOf,
  network: (wire) => new ProfinetNetwork(wire.segment),
  faults: FAULTS,
  panel: {
    leds: { device: "Device", network: "Net" },
    table: { title: "Parameters", key: "Key or PNU", examples: "65001, preset, changed" },
    master: TOOL_ROWS,
    traceFile: "profinet.log",
  },
  requests: { master },
};
