/** NMT commands and error control, from the master's side (CiA 301, 7.2.8). */
import { byteAt } from "../../../base/bytes.js";
import { at, UsageError } from "../../../base/errors.js";
import { parseChoice, parseInteger } from "../../../base/parse.js";
import { sleep, type Task } from "../../../time/task.js";
import { CobId, MAX_NODE_ID, NmtCommand, STATE_CODES, UNCONFIGURED } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import type { HeartbeatState, NmtCommandName } from "./api.js";
import { dataOf, type Link } from "./link.js";

export const ALL_NODES = 0;
const GUARD_TOGGLE = 0x80;
const STATES = new Map<number, HeartbeatState>([
  [STATE_CODES.initialising, "boot-up"],
  ...(["pre-operational", "operational", "stopped"] as const).map(
    (state) => [STATE_CODES[state], state] as const,
  ),
]);

export function parseNodeId(value: unknown): number {
  if (value === UNCONFIGURED)
    throw new UsageError("a node without an ID has no SDO server; give it one by LSS");
  return at("node-ID", () => parseInteger(value, 1, MAX_NODE_ID));
}

export function nmtFrame(command: NmtCommandName, nodeId: number): Frame {
  const name = at("NMT command", () => parseChoice(command, Object.keys(NmtCommand) as NmtCommandName[]));
  return { id: CobId.nmt, data: Uint8Array.of(NmtCommand[name], nodeId) };
}

/** No answer confirms a command, so this ends once the frame has had time for the wire. */
export function* sendNmt(link: Link, frame: Frame): Task {
  link.send(frame);
  yield* sleep(link.context.clock, link.frameTime);
}

export function guardRequest(nodeId: number): Frame {
  return { id: CobId.errorControl + nodeId, data: new Uint8Array(1), remote: true };
}

/** What a heartbeat, a boot-up or a guard answer of that node says. */
export function stateIn(frame: Frame, nodeId: number): HeartbeatState | undefined {
  const data = dataOf(frame, CobId.errorControl + nodeId);
  return data?.length === 1 ? STATES.get(byteAt(data, 0) & ~GUARD_TOGGLE) : undefined;
}
