import type { Bus } from "../../fieldbus/bus.js";
import { EMBEDDED } from "../../fieldbus/wire.js";
import { command } from "../../fieldbus/command.js";
import type { MeasuringFault } from "../../device/api.js";
import type { FaultKind } from "../../device/faults/effect.js";
import { measuringFaults } from "../../device/faults/measuring.js";
import { interfaceExists } from "../../os/interfaces.js";
import type { DriveFault } from "./api.js";
import { builtInModels, describeModel } from "./data-sheet.js";
import type { DeviceDescription } from "./description/device.js";
import { isLastingObject } from "./description/lasting.js";
import type { CanopenDevice } from "./device.js";
import { BUS_FAULTS } from "./faults/bus-faults.js";
import { DEVICE_FAULTS } from "./faults/device-faults.js";
import { DRIVE_FAULTS } from "./faults/drive-faults.js";
import { TOOLS } from "./faults/tools.js";
import { canopen, parseBitRate } from "./kind.js";
import { MASTER_ROWS, ROUTES } from "./buttons.js";
import { NmtMaster } from "./master/master.js";
import { modelOf } from "./models/catalogue.js";
import { CanNetwork } from "./network.js";
import { dialectOf } from "./script/dialect.js";
import { tracing } from "./tracing.js";
import { parseAddress } from "./stack/dictionary/address.js";
import { checkedFrame } from "./wire/notation.js";
import { CanWire } from "./wire/wire.js";
import { twinOf } from "./twin.js";

const DEFAULT_INTERFACE = "vcan0";

export const FAULTS: Readonly<Record<(DriveFault | MeasuringFault)["name"], FaultKind<CanopenDevice>>> = {
  ...DEVICE_FAULTS,
  ...measuringFaults(TOOLS),
  ...DRIVE_FAULTS,
  ...BUS_FAULTS,
};

export const bus: Bus<CanopenDevice, CanWire, NmtMaster, DeviceDescription> = {
  kind: canopen,
  wire: (clock, log) => new CanWire(clock, log),
  parseFrame: checkedFrame,
  defaultWire: () =>
    interfaceExists(DEFAULT_INTERFACE)
      ? { wire: DEFAULT_INTERFACE, reason: "the bus is vcan0" }
      : { wire: EMBEDDED, reason: "there is no vcan0, so the bus is the embedded one" },
  model: modelOf,
  network: (wire, clock, log) => new CanNetwork(wire, clock, log),
  describe: describeModel,
  master: (wire, context) => new NmtMaster(wire, context, () => builtInModels().map(describeModel)),
  tracing,
  writeLasts: (name) => isLastingObject(parseAddress(name)),
  twin: twinOf,
  dialect: dialectOf,
  faults: FAULTS,
  commands: {
    "bit-rate": command("KBIT/S|any", "set the CAN bit rate; nodes at another are deaf and mute", (words) => {
      const rate = words.skip("any") ? undefined : parseBitRate(words.next());
      return { onWire: (wire) => wire.setBitRate(rate) };
    }),
  },
  panel: {
    leds: { device: "Device", network: "Net" },
    table: { title: "Dictionary", key: "Object", examples: "6004, speed, unsaved" },
    master: MASTER_ROWS,
    traceFile: "candump.log",
  },
  routes: ROUTES,
};
