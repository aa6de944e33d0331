import type { MeasuringFault } from "../../device/api.js";
import { commonFaults } from "../../device/faults/common.js";
import { faultTools, parseDelay, type FaultKind } from "../../device/faults/effect.js";
import { measuringFaults } from "../../device/faults/measuring.js";
import { fromMilliseconds } from "../../time/clock.js";
import type { ProfibusFault } from "./api.js";
import type { FrameInTransit, ProfibusDevice, Traffic } from "./device.js";
import { ACKNOWLEDGEMENT } from "./wire/frame.js";

const TOOLS = faultTools<ProfibusDevice, FrameInTransit, Traffic>("positions");
const { frameFault } = TOOLS;

export const FAULTS: Readonly<Record<(ProfibusFault | MeasuringFault)["name"], FaultKind<ProfibusDevice>>> = {
  ...commonFaults(TOOLS, {
    position: "Ext_Diag, Stat_Diag and alarm bit 0; all inputs read 0",
    memory: "a preset is not stored, and only a GSD with a memory alarm tells the bus",
  }),
  ...measuringFaults(TOOLS),
  "bad-checksum": frameFault(
    "",
    "PROFIBUS answers have a wrong checksum; E5h, which has none, is let be",
    {},
    () => ({
      actsOnce: true,
      outgoing(answer, _traffic, pass) {
        const { bytes = ACKNOWLEDGEMENT } = answer;
        pass({ ...answer, bytes: bytes.map((byte, i) => (i === bytes.length - 2 ? ~byte : byte)) });
        return bytes.length > ACKNOWLEDGEMENT.length;
      },
    }),
  ),
  "late-answer": frameFault(
    "TIME",
    "PROFIBUS answers come that much later",
    { delayMs: parseDelay },
    (_device, { delayMs }) => ({
      outgoing(answer, _traffic, pass) {
        pass(answer, fromMilliseconds(delayMs));
        return true;
      },
    }),
  ),
  "no-answer": frameFault("", "PROFIBUS requests are lost, and change nothing", {}, () => ({
    incoming: () => true,
  })),
};
