/** The two status LEDs, as in chapter 11.1.1 of the C__582's manual. The gravest cause wins. */
import type { Led } from "../../../device/api.js";
import type { Encoder } from "../../../encoder/encoder.js";
import { ErrorCode } from "../stack/emergency.js";
import type { CanopenNode } from "../stack/node.js";
import type { NmtState } from "../stack/protocol.js";

const NMT_PATTERNS: Readonly<Record<NmtState, Led["pattern"]>> = {
  off: "off",
  initialising: "flickering",
  "pre-operational": "blinking",
  operational: "on",
  stopped: "single-flash",
};

const green = (pattern: Led["pattern"]): Led => ({ colour: "green", pattern });
const red = (pattern: Led["pattern"]): Led => ({ colour: "red", pattern });

export function deviceLed(node: CanopenNode, { alarms, warnings }: Encoder): Led {
  if (node.state === "off") return green("off");
  if (alarms.includes("position")) return red("flickering");
  if (alarms.includes("memory")) return red("blinking");
  if (!node.applicationRunning) return red("on");
  return green(warnings.length > 0 ? "blinking" : "on");
}

export function networkLed(node: CanopenNode, wrongBitRate: boolean): Led {
  if (node.state === "off") return green("off");
  if (wrongBitRate || node.controller.busOff) return red("on");
  if (node.emergency.activeCodes.includes(ErrorCode.guarding)) return red("double-flash");
  if (node.controller.troubled) return red("single-flash");
  return green(node.lss.state === "configuration" ? "flickering" : NMT_PATTERNS[node.state]);
}
