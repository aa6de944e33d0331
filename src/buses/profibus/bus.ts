import { UsageError } from "../../base/errors.js";
import { parseBytes } from "../../base/parse.js";
import type { Bus } from "../../fieldbus/bus.js";
import { hexNotation } from "../../fieldbus/script/dialect.js";
import type { GsdSettings } from "./api.js";
import type { SlaveDescription } from "./description/declaration.js";
import type { ProfibusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profibus } from "./kind.js";
import { buttons, MASTER_ROWS } from "./buttons.js";
import { DpMaster } from "./master/master.js";
import { descriptionOf } from "./models/description.js";
import { fromGsd } from "./models/from-gsd/model.js";
import type { DpModel } from "./models/model.js";
import { trLa } from "./models/tr-la.js";
import { ProfibusNetwork } from "./network.js";
import { tracing } from "./tracing.js";
import { DpWire } from "./wire/wire.js";
import { scaling } from "./trace/scaling.js";
import { twinOf } from "./twin.js";

function builtIn(nameplate: Partial<GsdSettings>): DpModel {
  if (nameplate.bind?.length)
    throw new UsageError("bind names the texts of a vendor's file; give that with --gsd");
  return trLa(nameplate);
}

export const bus: Bus<ProfibusDevice, DpWire, DpMaster, SlaveDescription> = {
  kind: profibus,
  wire: (clock, log) => new DpWire(clock, log),
  parseFrame: parseBytes,
  model: ({ gsd, ...nameplate }: Partial<GsdSettings>) =>
    gsd === undefined ? builtIn(nameplate) : fromGsd(gsd, nameplate),
  network: (wire, clock, log) => new ProfibusNetwork(wire.line, clock, log),
  describe: descriptionOf,
  master: (wire, context) => new DpMaster(wire, context, () => [descriptionOf(trLa({}))]),
  // Parameters end with the connection, but an encoder may drop its stored offset when its counting changes.
  writeLasts: (name) => name.toLowerCase() !== "preset",
  tracing,
  twin: twinOf,
  dialect: () => ({
    notation: hexNotation("100301494D16 or 68????68*"),
    cyclicStep: "word",
    hasConnections: true,
    addressKeys: ["address"],
  }),
  faults: FAULTS,
  scaling,
  panel: {
    leds: { device: "Bus Run", network: "Bus Fail" },
    table: { title: "Parameters", key: "Key", examples: "range, offset, changed" },
    master: MASTER_ROWS,
    traceFile: "profibus.log",
  },
  routes: { master: buttons },
};
