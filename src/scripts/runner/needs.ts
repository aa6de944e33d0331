/** What a case needs of the bus that it runs on. */
import { byteAt } from "../../base/bytes.js";
import { indexOf } from "../../buses/canopen/stack/dictionary/address.js";
import { CobId, LssCommand, MAX_NODE_ID } from "../../buses/canopen/stack/protocol.js";
import { addressIn, initiates, Request, SPECIFIER } from "../../buses/canopen/stack/sdo/frames.js";
import type { Frame } from "../../buses/canopen/wire/frame.js";
import { parsePattern } from "../syntax/pattern.js";
import type { Case, Step } from "../syntax/script.js";

/** Writes to these outlast a reset: store and restore, firmware, TR's node-ID and bit rate, and the presets. */
const LASTING_OBJECTS = [0x1010, 0x1011, 0x1f50, 0x1f51, 0x2110, 0x2111, 0x6003, 0x6009, 0x6010];
const LASTING_LSS: readonly number[] = [
  LssCommand.configureNodeId,
  LssCommand.configureBitTiming,
  LssCommand.activateBitTiming,
  LssCommand.store,
];

export function stepsOf({ setUp, steps }: Case): Step[] {
  return [...setUp, ...steps];
}

export function steers(testCase: Case): boolean {
  return stepsOf(testCase).some(({ action }) => action.kind === "steer");
}

/** The kinds of frame that not every way to a bus carries. */
export type RareKind = "remote" | "CAN FD" | "error";

export function kindsSent(testCase: Case): RareKind[] {
  return stepsOf(testCase).flatMap(({ action }) =>
    action.kind === "send" ? rareKindOf(action.pattern) : [],
  );
}

/** A silence or a count of a kind that the connection cannot hear would pass without checking anything. */
export function kindsCounted(testCase: Case): RareKind[] {
  return stepsOf(testCase).flatMap(({ action }) =>
    action.kind === "silence" || action.kind === "count" ? rareKindOf(action.pattern ?? "") : [],
  );
}

function rareKindOf(pattern: string): RareKind | [] {
  if (/#R/i.test(pattern)) return "remote";
  if (pattern.includes("##")) return "CAN FD";
  return /^[23][0-9A-F?]{7}(#|$)/i.test(pattern) ? "error" : [];
}

/** A wait counts if something is checked after it. */
export function measuresTime(testCase: Case): boolean {
  return stepsOf(testCase).some(
    ({ action }, i, steps) =>
      ["silence", "count", "period"].includes(action.kind) ||
      action.within !== undefined ||
      (action.kind !== "wait" && steps[i - 1]?.action.kind === "wait"),
  );
}

/**
 * A case may declare a change, or have a step that makes one. A variable could make a frame say anything, so
 * only `$NODEID` is trusted.
 */
export function changesDevice(testCase: Case, nodeId: number): boolean {
  const variables = new Map([["$NODEID", Uint8Array.of(nodeId)]]);
  const isLasting = ({ action }: Step): boolean => {
    if (action.kind === "write") return LASTING_OBJECTS.includes(indexOf(action.address));
    if (action.kind !== "send") return false;
    const known = action.pattern.replace(/\$(?!NODEID).*/i, "");
    const { example } = parsePattern(known, variables);
    return (
      isLastingFrame(example) ||
      (known !== action.pattern && example.data.length < (example.id === CobId.lssRequest ? 1 : 3))
    );
  };
  return testCase.declaresChanges || stepsOf(testCase).some(isLasting);
}

export function isLastingFrame({ id, data }: Frame): boolean {
  const command = byteAt(data, 0);
  if (id === CobId.lssRequest) return LASTING_LSS.includes(command);
  const writes =
    initiates(command) &&
    [Request.download, Request.blockDownload].some((specifier) => specifier === (command & SPECIFIER));
  return (
    (id & ~MAX_NODE_ID) === CobId.sdoRequest && writes && LASTING_OBJECTS.includes(indexOf(addressIn(data)))
  );
}
