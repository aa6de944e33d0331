import type { Bus } from "../../fieldbus/bus.js";
import type { InterbusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { interbus } from "./kind.js";
import { master, MASTER_ROWS } from "./buttons.js";
import { trZe } from "./models/tr-ze.js";
import { InterbusNetwork } from "./network.js";

export const bus: Bus<InterbusDevice, InterbusNetwork> = {
  name: interbus.name,
  model: trZe,
  network: (clock, log) => new InterbusNetwork(clock, log),
  fits: () => false,
  faults: FAULTS,
  panel: {
    leds: { device: "Supply", network: "Bus" },
    table: { title: "Parameters", key: "Key", examples: "steps, shift, changed" },
    master: MASTER_ROWS,
    traceFile: "interbus.log",
  },
  requests: { master },
};
