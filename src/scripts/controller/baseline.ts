/** A run without faults. It shows what the controller does anyway, which is then no reaction to a fault. */
import type { Micros } from "../../time/clock.js";
import type { Parameters } from "./bus-watch.js";

export interface Baseline {
  /** Why the controller did not work even so. */
  readonly complaint: string | undefined;
  readonly lastOutput: readonly string[];
  /** From its start until it worked. */
  readonly startUpTime: Micros;
  readonly parameters: Parameters;
  /** When the axis began and ceased to move, in turn, counted from its first motion. */
  readonly changes: readonly Micros[];
}

/** Whether the axis stood for all of that time. What lies behind the end of the run is taken to go on. */
export function stoodAnyway({ changes }: Baseline, from: Micros, to: Micros): boolean {
  const before = changes.filter((time) => time <= from).length;
  return before % 2 === 0 && (changes[before] ?? Infinity) >= to;
}
