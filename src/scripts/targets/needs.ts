/** What a case needs of the place where it runs. */
import type { Means } from "../controller/bench.js";
import type { Step } from "../steps/step.js";
import { MAIN_WIRE, type Subject } from "../subject.js";
import type { Case } from "../syntax/script.js";

export function steers({ steps }: Case): boolean {
  return steps.some(({ action }) => action.command !== undefined);
}

/** A wait counts if something is checked after it. */
export function measuresTime({ steps }: Case): boolean {
  return steps.some(
    ({ action }, i) => action.measuresTime || (!action.isWait && steps[i - 1]?.action.isWait),
  );
}

/** A case may declare a change, or have a step that makes one. */
export function changesDevice({ steps, declaresChanges }: Case): boolean {
  return declaresChanges || steps.some(({ action }) => action.changesDevice);
}

export function patternsOf({ steps }: Case, use: "send" | "count"): string[] {
  return steps.flatMap(({ action: { pattern } }) => (pattern?.use === use ? pattern.text : []));
}

/** The nodes whose frames the steps need. */
export function subjectsOf(steps: readonly Step[]): Subject[] {
  return [...new Set(steps.flatMap(({ action, subject }) => (action.isOffWire ? [] : subject)))];
}

/** Outside a simulation there is one wire. */
export function outOfReach({ steps }: Case): string | undefined {
  const lost = subjectsOf(steps).find(({ wire, address }) => wire !== MAIN_WIRE || address === undefined);
  if (lost?.wire === MAIN_WIRE) return `the address of node ${lost.id} is not known; give --config`;
  return lost && `it needs node ${lost.id}, which is on another wire; name that one with --node-id`;
}

/** What a case needs to judge a controller, if the run lacks that. Without `means` there is no controller. */
export function lackOfEvidence({ steps }: Case, means: Means | undefined): string | undefined {
  const needs = steps.flatMap(({ action }) => action.needsOfBench ?? []);
  if (needs.length > 0 && !means) return "it judges a controller; give --controller or --outside-controller";
  const lack = means && needs.map((need) => need(means)).find(Boolean);
  return lack ? `it needs ${lack}` : undefined;
}

/** Decoding costs time, so a bus whose frames speak for themselves gets it only for a step that asks. */
export function needsDecoding(steps: readonly Step[], subject: Subject, isLive: boolean): boolean {
  const asks = ({ action }: Step): boolean =>
    action.observes === "always" || (!isLive && action.observes !== undefined);
  return !subject.dialect.frames || steps.some(asks);
}
