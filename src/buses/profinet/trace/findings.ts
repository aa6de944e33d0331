import { printable } from "../../../base/text.js";
import type { Observation, Problem } from "../../../fieldbus/trace.js";
import { Most } from "./limits.js";
import type { Station } from "./station.js";

type WithoutNode<T> = T extends unknown ? Omit<T, "node"> : never;
export type Seen = WithoutNode<Observation>;

/** Hands on observations, and collects problems. Each problem is told once. */
export class Findings {
  private readonly told = new Set<string>();
  private waiting: Problem[] = [];

  constructor(private readonly observer?: (observation: Observation) => void) {}

  observe({ node }: Station, seen: Seen): void {
    this.observer?.({ node, ...seen });
  }

  report(device: Station | undefined, problem: string): void {
    const key = `${device?.node} ${problem}`;
    if (this.told.has(key) || this.told.size > Most.problems) return;
    if (this.told.add(key).size > Most.problems)
      this.waiting.push({
        problem: `there are more than ${Most.problems} problems, and the rest are not told`,
      });
    else this.waiting.push({ ...(device && { node: device.node }), problem: printable(problem) });
  }

  takeProblems(): Problem[] {
    return this.waiting.splice(0);
  }
}
