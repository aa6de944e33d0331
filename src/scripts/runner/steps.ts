import { plural } from "../../base/text.js";
import type { RowStep } from "../../buses/canopen/wire/barrier.js";
import { formatFrame, parseFrame } from "../../buses/canopen/wire/notation.js";
import type { Micros } from "../../time/clock.js";
import { parsePattern, variable, type Pattern } from "../syntax/pattern.js";
import type { Step } from "../syntax/script.js";
import type { Action, Scope } from "../syntax/steps.js";
import { formatTime, STALLED, StepFailure, type Conversation } from "./conversation.js";
import { mayBeFrom } from "./node-frames.js";
import { runSdo } from "./sdo-steps.js";
import type { Placed } from "./session.js";

/** Throws a `StepFailure` if the step does not hold. It is the one at `index` of its case's `steps`. */
export async function runStep(
  { action, timeout }: Step,
  conversation: Conversation,
  scope: Scope,
  { steps, index }: { readonly steps: readonly Step[]; readonly index: number },
): Promise<void> {
  const within = action.within ?? timeout;
  const resolved = (pattern: string): Pattern => parsePattern(pattern, scope.variables);
  switch (action.kind) {
    case "send":
      return conversation.send(resolved(action.pattern).example, resolved(action.pattern), action.within);
    case "expect":
      return void (await conversation.expect(resolved(action.pattern), within));
    case "steer":
      throw new Error("a command is played in a row");
    case "wait":
      return conversation.wait(action.time, () => expectedNext(steps, index + 1).map(resolved));
    case "silence": {
      const pattern = action.pattern === undefined ? undefined : resolved(action.pattern);
      const nodeId = variable("$NODEID", scope.variables)[0] ?? 0;
      return conversation.observe(action.time, (heard, place) => {
        if (pattern?.matches(heard.text) ?? mayBeFrom(nodeId, parseFrame(heard.text)))
          throw new StepFailure(
            heard.maybeEarlier
              ? `a frame may have broken the silence: ${STALLED}`
              : `a frame broke the silence of ${formatTime(action.time)}`,
            {
              offendingFrame: { ...heard, place },
            },
          );
      });
    }
    case "count":
      return checkCount(action, resolved(action.pattern), conversation);
    case "period":
      return checkPeriod(action, resolved(action.pattern), conversation, within);
    default:
      return runSdo(action, conversation, scope, within);
  }
}

/** What the simulator is told of a `>` or a command. */
export function rowStepOf({ action }: Step, { variables }: Scope): RowStep | [] {
  if (action.kind === "send") return { frame: formatFrame(parsePattern(action.pattern, variables).example) };
  return action.kind === "steer" ? { command: action.command } : [];
}

async function checkCount(
  { time, range: [least, most] }: Action & { kind: "count" },
  pattern: Pattern,
  conversation: Conversation,
): Promise<void> {
  let [count, doubtful] = [0, 0];
  let last: Placed | undefined;
  await conversation.observe(time, (heard, place) => {
    if (!pattern.matches(heard.text)) return;
    if (heard.maybeEarlier) doubtful++;
    else count++;
    last = { time: heard.time, text: heard.text, place };
  });
  if (count >= least && count + doubtful <= most) return;
  const doubt = doubtful > 0 ? ` and perhaps ${doubtful} more: ${STALLED}` : "";
  throw new StepFailure(
    `expected ${least === most ? least : `${least} to ${most}`}, counted ${plural(count, "frame")}${doubt}`,
    { offendingFrame: last },
  );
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
  conversation.requireNoGap(first.time, last.time);
  const mean = (last.time - first.time) / periods;
  if (Math.abs(mean - time) <= tolerance) return;
  throw new StepFailure(
    `expected a period of ${formatTime(time)} ± ${formatTime(tolerance)}, measured ${formatTime(mean)}`,
    { offendingFrame: last },
  );
}

/**
 * Returns the patterns of the `<` steps that follow, up to the first step that is neither that nor a wait.
 * Any other step discards the frames before it, and these two cannot change a variable.
 */
function expectedNext(steps: readonly Step[], from: number): string[] {
  const patterns: string[] = [];
  for (let i = from; ; i++) {
    const action = steps[i]?.action;
    if (action?.kind === "expect") patterns.push(action.pattern);
    else if (action?.kind !== "wait") return patterns;
  }
}
