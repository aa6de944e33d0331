/** The frames that can be read without knowing what came before. */
import { byteAt, readUint } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import { emergencyMeaning } from "../stack/emergency-codes.js";
import { BIT_RATES, LssCommand, NmtCommand } from "../stack/protocol.js";
import { controllerEventsOf, isRoutine, type ControllerEvent } from "../wire/error-frame.js";
import type { Frame } from "../wire/frame.js";
import type { Meaning } from "./meaning.js";
import { code } from "./vocabulary.js";

const CONTROLLER_EVENTS: Readonly<Record<ControllerEvent, string>> = {
  overrun: "has lost frames",
  warning: "is at the warning level",
  "error-passive": "is error-passive",
  "bus-off": "is bus-off",
  recovered: "has recovered",
};
export const NMT_NAMES = new Map<number, string>(
  Object.entries(NmtCommand).map(([name, command]) => [command, name.replace("reset-", "reset ")]),
);
const LSS_ADDRESS = ["vendor-ID", "product code", "revision", "serial number"];
const LSS_RANGE = [
  "vendor-ID",
  "product code",
  "lowest revision",
  "highest revision",
  "lowest serial number",
  "highest serial number",
];
const LSS_SETTINGS = new Map<number, string>([
  [LssCommand.configureNodeId, "configure node-ID"],
  [LssCommand.configureBitTiming, "configure bit timing"],
  [LssCommand.store, "store configuration"],
]);

export function readNmt(data: Uint8Array): Meaning {
  const text = NMT_NAMES.get(byteAt(data, 0)) ?? `unknown command ${code(byteAt(data, 0), 2)}`;
  return data[1] ? { service: "NMT", node: data[1], text } : { service: "NMT", text: `${text}, all nodes` };
}

export function readEmcy(node: number, data: Uint8Array): Meaning {
  const errorCode = readUint(data, 0, 2);
  const text = `${code(errorCode, 4)} ${emergencyMeaning(errorCode)}, register ${code(byteAt(data, 2), 2)}, data ${bytesToHex(data.subarray(3))}`;
  return { service: "EMCY", node, text, errorCode };
}

export function readErrorFrame(frame: Frame): Meaning {
  const events = controllerEventsOf(frame).map((event) => CONTROLLER_EVENTS[event]);
  if (events.length > 0) return { service: "error", text: `controller ${events.join(" and ")}` };
  const text = isRoutine(frame) ? "arbitration lost, or new error counts" : "controller reports errors";
  return { service: "error", text };
}

/** Whether every slave in the configuration state must answer it. */
export function lssExpectsAnswer(command: number): boolean {
  return (
    LSS_SETTINGS.has(command) || (command >= LssCommand.inquireAddress && command <= LssCommand.inquireNodeId)
  );
}

export function readLssRequest(data: Uint8Array): string {
  const [command, value] = [byteAt(data, 0), code(readUint(data, 1, 4), 8)];
  const selected = LSS_ADDRESS[command - LssCommand.switchSelective];
  const bound = LSS_RANGE[command - LssCommand.identify];
  const inquired = [...LSS_ADDRESS, "node-ID"][command - LssCommand.inquireAddress];
  if (selected) return `select ${selected} ${value}`;
  if (bound) return `identify ${bound} ${value}`;
  if (inquired) return `inquire ${inquired}`;
  switch (command) {
    case LssCommand.switchGlobal:
      return `switch all to ${data[1] ? "configuration" : "waiting"}`;
    case LssCommand.configureNodeId:
      return `configure node-ID ${byteAt(data, 1)}`;
    case LssCommand.configureBitTiming:
      return `configure bit timing ${(data[1] === 0 && BIT_RATES[byteAt(data, 2)]) || "?"} kbit/s`;
    case LssCommand.activateBitTiming:
      return `activate bit timing after ${readUint(data, 1, 2)} ms`;
    case LssCommand.identifyUnconfigured:
      return "identify unconfigured nodes";
    case LssCommand.fastscan:
      return `fastscan ${LSS_ADDRESS[byteAt(data, 6)] ?? "?"} ${value} from bit ${byteAt(data, 5)}`;
    default:
      return LSS_SETTINGS.get(command) ?? `unknown command ${code(command, 2)}`;
  }
}

export function readLssResponse(data: Uint8Array): string {
  const command = byteAt(data, 0);
  const [setting, part] = [LSS_SETTINGS.get(command), LSS_ADDRESS[command - LssCommand.inquireAddress]];
  if (setting) return `${setting}: ${data[1] ? `error ${data[1]}` : "done"}`;
  if (part) return `${part} = ${code(readUint(data, 1, 4), 8)}`;
  if (command === LssCommand.inquireNodeId) return `node-ID = ${byteAt(data, 1)}`;
  if (command === LssCommand.selected) return "a node is selected";
  if (command === LssCommand.identified) return "a node matches";
  return command === LssCommand.identifiedUnconfigured
    ? "a node is unconfigured"
    : `unknown answer ${code(command, 2)}`;
}
