import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import { hexNotation } from "../../fieldbus/script/dialect.js";
import type { EncoderDescription } from "./description/profiles.js";
import type { InterbusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { interbus } from "./kind.js";
import { buttons, MASTER_ROWS } from "./buttons.js";
import { InterbusMaster } from "./master/master.js";
import { trZe } from "./models/tr-ze.js";
import { InterbusNetwork } from "./network.js";
import { tracing } from "./trace/tracing.js";
import { ModbusWire } from "./wire/wire.js";
import { twinOf } from "./twin.js";

export const bus: Bus<InterbusDevice, ModbusWire, InterbusMaster, EncoderDescription> = {
  kind: interbus,
  wire: (clock, log) => new ModbusWire(clock, log),
  parseFrame: parseBytes,
  model: trZe,
  network: (wire, clock, log) => new InterbusNetwork(wire, clock, log),
  describe: ({ profile, resolution: { stepsPerUnit, revolutions = 1 } }) => ({
    profile,
    stepsPerRevolution: stepsPerUnit,
    revolutions,
  }),
  master: (wire, context) => new InterbusMaster(wire, context),
  // Both profiles keep every parameter in the EEPROM.
  writeLasts: () => true,
  tracing,
  twin: twinOf,
  dialect: () => ({
    notation: hexNotation("????000000060104*"),
    cyclicStep: "word",
    hasConnections: false,
    isPolled: true,
    addressKeys: ["place"],
  }),
  faults: FAULTS,
  panel: {
    leds: { device: "Supply", network: "Bus" },
    table: { title: "Parameters", key: "Key", examples: "steps, shift, changed" },
    master: MASTER_ROWS,
    traceFile: "interbus.log",
  },
  routes: { master: buttons },
};
