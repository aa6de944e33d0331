import { EMBEDDED, type Bus } from "../../fieldbus/bus.js";
import { command } from "../../fieldbus/command.js";
import type { FaultKind } from "../../device/faults/effect.js";
import { interfaceExists } from "../../os/interfaces.js";
import type { FaultName } from "./api.js";
import type { CanopenDevice } from "./device.js";
import { BUS_FAULTS } from "./faults/bus-faults.js";
import { DEVICE_FAULTS } from "./faults/device-faults.js";
import { canopen, parseBitRate } from "./kind.js";
import { MASTER_ROWS, REQUESTS } from "./buttons.js";
import { modelOf } from "./models/catalogue.js";
import { CanNetwork } from "./network.js";
import { isCanWire } from "./wire/outside.js";

const DEFAULT_INTERFACE = "vcan0";

export const FAULTS: Readonly<Record<FaultName, FaultKind<CanopenDevice>>> = {
  ...DEVICE_FAULTS,
  ...BUS_FAULTS,
};

export const bus: Bus<CanopenDevice, CanNetwork> = {
  name: canopen.name,
  model: modelOf,
  network: (clock, log) => new CanNetwork(clock, log),
  fits: isCanWire,
  defaultWire: () =>
    interfaceExists(DEFAULT_INTERFACE)
      ? { wire: DEFAULT_INTERFACE, reason: "the bus is vcan0" }
      : { wire: EMBEDDED, reason: "there is no vcan0, so the bus is the embedded one" },
  faults: FAULTS,
  commands: {
    "bit-rate": command("KBIT/S|any", "set the CAN bit rate; nodes at another are deaf and mute", (words) => {
      const rate = words.skip("any") ? undefined : parseBitRate(words.next());
      return { onNetwork: (network) => network.setBitRate(rate) };
    }),
  },
  panel: {
    leds: { device: "Device", network: "Net" },
    table: { title: "Dictionary", key: "Object", examples: "6004, speed, unsaved" },
    master: MASTER_ROWS,
    traceFile: "candump.log",
  },
  requests: REQUESTS,
};
