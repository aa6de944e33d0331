import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import { hexNotation } from "../../fieldbus/script/dialect.js";
import type { Description } from "./description/description.js";
import { writeLasts } from "./description/lasting.js";
import type { ProfinetDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profinet } from "./kind.js";
import { ProfinetMaster } from "./master/master.js";
import { modelOf, MODELS } from "./models/catalogue.js";
import type { ProfinetModel } from "./models/declaration.js";
import { descriptionOf } from "./models/description.js";
import { ProfinetNetwork } from "./network.js";
import { buttons, TOOL_ROWS } from "./buttons.js";
import { tracingWith } from "./trace/tracing.js";
import { EthernetWire } from "./wire/wire.js";
import { scaling } from "./trace/scaling.js";

const descriptions = new WeakMap<ProfinetModel, Description>();
let builtIn: readonly Description[] | undefined;

function describe(model: ProfinetModel): Description {
  const description = descriptions.get(model) ?? descriptionOf(model);
  descriptions.set(model, description);
  return description;
}

const describeBuiltIn = (): readonly Description[] =>
  (builtIn ??= Object.values(MODELS).map((model) => describe(model({}))));

export const bus: Bus<ProfinetDevice, EthernetWire, ProfinetMaster, Description> = {
  kind: profinet,
  wire: (clock, log) => new EthernetWire(clock, log),
  parseFrame: parseBytes,
  model: modelOf,
  network: (wire, clock) => new ProfinetNetwork(wire.segment, clock, describe),
  describe,
  master: (wire, context) => new ProfinetMaster(wire, context, describeBuiltIn),
  writeLasts,
  tracing: tracingWith(describeBuiltIn),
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
