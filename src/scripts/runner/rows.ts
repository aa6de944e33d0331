/** Which steps act at one moment. */
import { isAdvance } from "../../buses/canopen/wire/barrier.js";
import type { Step } from "../syntax/script.js";

/** So many of the longest commands fit into one request. */
const LONGEST_ROW = 50;

/**
 * The `>` steps and commands from `index` on, up to the last command among them. It is empty if there is none.
 * An `advance` ends a row, as time passes in it.
 */
export function rowAt(steps: readonly Step[], index: number): Step[] {
  let length = 0;
  for (const [i, { action }] of steps.slice(index, index + LONGEST_ROW).entries()) {
    if (action.kind === "send") continue;
    if (action.kind !== "steer") break;
    length = i + 1;
    if (isAdvance(action.command)) break;
  }
  return steps.slice(index, index + length);
}

/** The commands that take back the faults and the loss of power which these steps may have left. */
export function undoing(steps: readonly Step[]): string[] {
  const commands = steps.flatMap(({ action }) => {
    if (action.kind !== "steer") return [];
    const [, node = "", fault, off] = /^(node \S+ )?(?:fault (\S+)|(power off))/i.exec(action.command) ?? [];
    return fault ? `${node}clear ${fault}` : off ? `${node}power on` : [];
  });
  return [...new Set(commands)];
}
