import { plural } from "../../base/text.js";
import { CobId, MAX_NODE_ID } from "../../canopen/protocol.js";
import { parsePattern, variable, type Pattern } from "../syntax/pattern.js";
import type { Step } from "../syntax/script.js";
import type { Action, Scope } from "../syntax/steps.js";
import type { Micros } from "../../time/clock.js";
import { formatTime, StepFailure, type Conversation } from "./conversation.js";
import { runSdo } from "./sdo-steps.js";

/** The identifiers that a node sends on, less its ID. */
const NODE_BASES = [CobId.emcy, 0x180, 0x280, 0x380, 0x480, CobId.sdoResponse, CobId.errorControl];

/** Throws a `StepFailure` if the step does not hold. */
export async function runStep(
  { action, timeout }: Step,
  conversation: Conversation,
  scope: Scope,
): Promise<void> {
  const within = action.within ?? timeout;
  const resolved = (pattern: string): Pattern => parsePattern(pattern, scope.variables);
  switch (action.kind) {
    case "send":
      return conversation.send(resolved(action.pattern).example, resolved(action.pattern), action.within);
    case "expect":
      return void (await conversation.expect(resolved(action.pattern), within));
    case "steer":
      return conversation.steer(action.command);
    case "wait":
      return void (await conversation.observe(action.time, () => false));
    case "silence": {
      const pattern = action.pattern === undefined ? undefined : resolved(action.pattern);
      const nodeId = variable("$NODEID", scope.variables)[0] ?? 0;
      const [culprit] = await conversation.observe(
        action.time,
        (frame) => pattern?.matches(frame) ?? isFrom(nodeId, frame),
      );
      if (culprit !== undefined)
        throw new StepFailure(`a frame broke the silence of ${formatTime(action.time)}`, { culprit });
      return conversation.catchUp();
    }
    case "count": {
      const pattern = resolved(action.pattern);
      const places = await conversation.observe(action.time, (frame) => pattern.matches(frame));
      const [least, most] = action.range;
      if (places.length >= least && places.length <= most) return conversation.catchUp();
      throw new StepFailure(
        `expected ${least === most ? least : `${least} to ${most}`}, counted ${plural(places.length, "frame")}`,
        { culprit: places.at(-1) },
      );
    }
    case "period":
      return checkPeriod(action, resolved(action.pattern), conversation, within);
    default:
      return runSdo(action, conversation, scope, within);
  }
}

/** The mean must hold the tolerance. A single frame may be late, as on any busy host, but not be lost. */
async function checkPeriod(
  { time, tolerance, periods }: Action & { kind: "period" },
  pattern: Pattern,
  conversation: Conversation,
  within: Micros,
): Promise<void> {
  conversation.catchUp();
  const first = await conversation.expect(pattern, time + within);
  let last = first;
  for (let i = 0; i < periods; i++)
    last = await conversation.expect(pattern, time + Math.max(0.75 * time, tolerance));
  const mean = (last.time - first.time) / periods;
  if (Math.abs(mean - time) <= tolerance) return;
  throw new StepFailure(
    `expected a period of ${formatTime(time)} ± ${formatTime(tolerance)}, measured ${formatTime(mean)}`,
    { culprit: last.place },
  );
}

function isFrom(nodeId: number, frame: string): boolean {
  const id = /^(...)#(?![R#])/.exec(frame) ? parseInt(frame, 16) : 0;
  return id === CobId.lssResponse || ((id & MAX_NODE_ID) === nodeId && NODE_BASES.includes(id - nodeId));
}
