import { Clock, type Micros } from "./clock.js";

/** Time that passes only when told to. */
export class VirtualClock extends Clock {
  /** Every run has the same time stamps. */
  readonly epoch: Micros = 0;
  private time: Micros = 0;

  now(): Micros {
    return this.time;
  }

  instant<T>(action: () => T): T {
    return action();
  }

  advance(duration: Micros): void {
    const end = this.time + duration;
    while (this.step(end));
  }

  /** Goes to the next deadline and serves it. With none up to `limit`, goes there and returns false. */
  step(limit: Micros): boolean {
    const due = this.deadlines.takeDue(limit);
    this.time = Math.max(this.time, due?.deadline ?? limit);
    if (due) this.serve(due.expire);
    return due !== undefined;
  }
}
