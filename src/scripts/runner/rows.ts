/** Which steps act at one moment. */
import { isAdvance } from "../../buses/canopen/wire/barrier.js";
import type { Step } from "../syntax/script.js";
import type { Action } from "../syntax/steps.js";

/** A row of this many characters fits into one request. */
const LARGEST_ROW = 50_000;
/** The frames of a row come in one burst, which a socket must hold. */
const SENDS_THAT_FILL_A_ROW = 50;
/** What JSON puts around a command. */
const WRAPPING = '{"command":""},'.length;

/**
 * The `>` steps and commands from `index` on, up to the last command among them. It is empty if there is none.
 * An `advance` ends a row, as time passes in it.
 */
export function rowAt(steps: readonly Step[], index: number): Step[] {
  let end = index;
  for (let [i, size] = [index, 0]; ; i++) {
    const action = steps[i]?.action;
    if (action?.kind !== "send" && action?.kind !== "steer") break;
    size += sizeOf(action);
    if (size > LARGEST_ROW) break;
    if (action.kind !== "steer") continue;
    end = i + 1;
    if (isAdvance(action.command)) break;
  }
  return steps.slice(index, end);
}

/** An overlong row is played in parts. Where time runs on between them, its frames would count after a later command. */
export function hasOverlongRow(steps: readonly Step[]): boolean {
  let size = 0;
  return steps.some(({ action }) => {
    size = action.kind === "send" || action.kind === "steer" ? size + sizeOf(action) : 0;
    return action.kind === "steer" && size > LARGEST_ROW;
  });
}

function sizeOf(action: Action): number {
  return action.kind === "steer" ? action.command.length + WRAPPING : LARGEST_ROW / SENDS_THAT_FILL_A_ROW;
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
