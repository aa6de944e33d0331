import { UsageError } from "../../base/errors.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Step } from "../steps/step.js";
import { bindNodeId } from "../subject.js";
import type { Sought } from "./search.js";

/**
 * What the steps after that one wait for, up to the first that discards the frames before it. One whose pattern has a
 * variable that has yet to get its value cannot be sought ahead.
 */
export function expectedNext(steps: readonly Step[], index: number, variables: Variables): Sought[] {
  const [sought, changing, own]: [Sought[], Set<string>, Variables] = [[], new Set(), new Map(variables)];
  const isKnown = (text = ""): boolean => ![...changing].some((name) => text.toUpperCase().includes(name));
  for (let i = index; ; i++) {
    const step = steps[i];
    if (!step || (i > index && !step.action.keepsFrames)) return sought;
    bindNodeId(own, step.subject);
    if (isKnown(step.text) && assigns(step, own)) continue;
    if (i > index && step.action.sought) {
      if (!isKnown(step.action.pattern?.source)) return sought;
      sought.push(step.action.sought(own, step.subject));
    }
    const name = /\b(?:AS|LET) (\$\w+)/.exec(step.text.toUpperCase())?.[1];
    if (name) changing.add(name);
  }
}

/** A sum that cannot be worked out fails in its own turn. */
function assigns({ action: { assign } }: Step, variables: Variables): boolean {
  try {
    assign?.(variables);
    return assign !== undefined;
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}
