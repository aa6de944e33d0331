import type { NodeAddress, Observation, Problem } from "../trace.js";

/** For a caller that never takes them. */
const MOST_WAITING = 1024;

/** Where the parts of a decoder put what they find. */
export class Findings {
  private readonly problems: Problem[] = [];

  constructor(readonly observe: (observation: Observation) => void = () => {}) {}

  problem(node: NodeAddress | undefined, problem: string): void {
    if (this.problems.length < MOST_WAITING)
      this.problems.push(node === undefined ? { problem } : { node, problem });
  }

  takeProblems(): readonly Problem[] {
    return this.problems.splice(0);
  }
}
