import { SECOND, type Micros } from "../time/clock.js";

/** A value that follows a step as a first-order lag does. */
export class FirstOrderLag {
  /** @param lag The time constant, in seconds. At 0 the target holds at once. */
  constructor(
    private readonly since: Micros,
    private readonly initial: number,
    readonly target: number,
    readonly lag: number,
  ) {}

  /** What it lacks of its target at first, which then fades. */
  get shortfall(): number {
    return this.lag > 0 ? this.initial - this.target : 0;
  }

  valueAt(time: Micros): number {
    return (
      this.target + (this.shortfall && this.shortfall * Math.exp((this.since - time) / SECOND / this.lag))
    );
  }
}
