import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import { hexNotation } from "../../fieldbus/script/dialect.js";
import type { Description } from "./description/description.js";
import { writeLasts } from "./description/lasting.js";
import type { ProfinetDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profinet } from "./kind.js";
import { ProfinetMaster } from "./master/master.js";
import { modelOf } from "./models/catalogue.js";
import { ProfinetNetwork } from "./network.js";
import { buttons, TOOL_ROWS } from "./buttons.js";
import { describe, describeBuiltIn, tracing } from "./tracing.js";
import { EthernetWire } from "./wire/wire.js";
import { scaling } from "./trace/scaling.js";
import { twinOf } from "./twin.js";

export const bus: Bus<ProfinetDevice, EthernetWire, ProfinetMaster, Description> = {
  kind: profinet,
  wire: (clock, log) => new EthernetWire(clock, log),
  parseFrame: parseBytes,
  model: modelOf,
  network: (wire, clock) => new ProfinetNetwork(wire.segment, clock, describe),
  describe,
  master: (wire, context) => new ProfinetMaster(wire, context, describeBuiltIn),
  writeLasts,
  tracing,
  twin: twinOf,
  dialect: () => ({
    notation: hexNotation("010ECF000000????????????8892FEFE*"),
    cyclicStep: "word",
    hasConnections: true,
    addressKeys: ["stationName", "mac"],
  }),
  faults: FAULTS,
  scaling,
  panel: {
    leds: { device: "Device", network: "Net" },
    table: { title: "Parameters", key: "Key or PNU", examples: "65001, preset, changed" },
    master: TOOL_ROWS,
    traceFile: "profinet.log",
  },
  routes: { master: buttons },
};
