import { setImmediate as nextTurn } from "node:timers/promises";

/** Well under the shortest cycle that a node keeps on real time. */
const SLICE_MS = 0.5;

/** A flood of commands must leave room for timers, signals and other clients, and a few must not pay a turn for that. */
export class TimeSlice {
  private end = performance.now() + SLICE_MS;

  get isOver(): boolean {
    return performance.now() > this.end;
  }

  /** Lets the event loop take a turn, and begins the next slice. */
  async renew(): Promise<void> {
    await nextTurn();
    this.end = performance.now() + SLICE_MS;
  }
}
