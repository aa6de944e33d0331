import type { Bus } from "../../fieldbus/bus.js";
import type { ProfibusDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profibus } from "./kind.js";
import { master, MASTER_ROWS } from "./buttons.js";
import { trLa } from "./models/tr-la.js";
import { ProfibusNetwork } from "./network.js";

export const bus: Bus<ProfibusDevice, ProfibusNetwork> = {
  name: profibus.name,
  model: trLa,
  network: (clock, log) => new ProfibusNetwork(clock, log),
  fits: (wire) => /^(COM\d+$|[^:]*[/\\])/i.test(wire),
  faults: FAULTS,
  panel: {
    leds: { device: "Bus Run", network: "Bus Fail" },
    table: { title: "Parameters", key: "Key", examples: "range, offset, changed" },
    master: MASTER_ROWS,
    traceFile: "profibus.log",
  },
  requests: { master },
};
