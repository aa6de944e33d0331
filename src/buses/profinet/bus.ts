import type { Bus } from "../../fieldbus/bus.js";
import { interfaceState, isInterfaceName } from "../../os/interfaces.js";
import type { ProfinetDevice } from "./device.js";
import { FAULTS } from "./faults.js";
import { profinet } from "./kind.js";
import { modelOf } from "./models/catalogue.js";
import { ProfinetNetwork } from "./network.js";
import { master, TOOL_ROWS } from "./buttons.js";

export const bus: Bus<ProfinetDevice, ProfinetNetwork> = {
  name: profinet.name,
  model: modelOf,
  network: (clock) => new ProfinetNetwork(clock),
  fits(wire) {
    const type = interfaceState(wire)?.type;
    // One that does not exist is judged by its name.
    return type ? type === "ethernet" : isInterfaceName(wire) && !/can|^COM\d/i.test(wire);
  },
  faults: FAULTS,
  panel: {
    leds: { device: "Device", network: "Net" },
    table: { title: "Parameters", key: "Key or PNU", examples: "65001, preset, changed" },
    master: TOOL_ROWS,
    traceFile: "profinet.log",
  },
  requests: { master },
};
