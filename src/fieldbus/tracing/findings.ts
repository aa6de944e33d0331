import { printable } from "../../base/text.js";
import type { NodeAddress, Observation, Problem } from "../trace.js";

/** For a caller that never takes them. */
const MOST_WAITING = 1024;
const MOST_TOLD_ONCE = 1000;

/** Where the parts of a decoder put what they find. */
export class Findings {
  private readonly problems: Problem[] = [];
  private readonly told = new Set<string>();

  constructor(readonly observe: (observation: Observation) => void = () => {}) {}

  problem(node: NodeAddress | undefined, problem: string): void {
    if (this.problems.length < MOST_WAITING)
      this.problems.push(node === undefined ? { problem } : { node, problem });
  }

  /** For what would else be said again with each frame. */
  problemOnce(node: NodeAddress | undefined, problem: string): void {
    const key = `${node} ${problem}`;
    if (this.told.has(key) || this.told.size > MOST_TOLD_ONCE) return;
    if (this.told.add(key).size <= MOST_TOLD_ONCE) this.problem(node, printable(problem));
    else this.problem(undefined, `there are more than ${MOST_TOLD_ONCE} problems, and the rest are not told`);
  }

  takeProblems(): readonly Problem[] {
    return this.problems.splice(0);
  }
}
