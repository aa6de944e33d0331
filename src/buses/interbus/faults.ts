import type { MeasuringFault } from "../../device/api.js";
import { commonFaults } from "../../device/faults/common.js";
import { faultTools, type FaultKind } from "../../device/faults/effect.js";
import { measuringFaults } from "../../device/faults/measuring.js";
import type { InterbusFault } from "./api.js";
import type { InterbusDevice } from "./device.js";
import type { Latch } from "./stack/ring.js";

const TOOLS = faultTools<InterbusDevice, Latch, "inputs">("inputs");

export const FAULTS: Readonly<Record<(InterbusFault | MeasuringFault)["name"], FaultKind<InterbusDevice>>> = {
  ...commonFaults(TOOLS, {
    position: "bit 31 in K3, and the error bit in TR's profile",
    memory: "storing fails: malfunction 3 in K3, error status 02h in TR's profile",
  }),
  ...measuringFaults(TOOLS),
  "bad-checksum": TOOLS.frameFault("", "the ring's cycles have a wrong CRC, and are dropped", {}, () =>
    TOOLS.on("inputs", (latch, pass) => pass({ ...latch, isGarbled: true })),
  ),
};
