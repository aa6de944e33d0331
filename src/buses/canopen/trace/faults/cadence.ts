import type { Micros } from "../../../../time/clock.js";

/** The latest run of evenly spaced frames. A lost frame, or a stamp that is far off, begins a new one. */
export class Cadence {
  /** The intervals in the run. */
  run = 0;
  /** Their mean. */
  period: Micros = 0;
  latest: Micros = NaN;

  beat(time: Micros): void {
    const interval = time - this.latest;
    this.latest = time;
    if (Math.abs(interval - this.period) < this.period / 2)
      this.period += (interval - this.period) / ++this.run;
    else if (interval > 0) [this.run, this.period] = [1, interval];
    else this.run = this.period = 0;
  }

  interrupt(): void {
    this.latest = NaN;
    this.run = this.period = 0;
  }
}

/** The frames of one kind that ask a node for an answer: SYNCs, guard requests or resets. */
export class Prompts {
  count = 0;
  latest: Micros = NaN;

  add(time: Micros): void {
    this.count++;
    this.latest = time;
  }
}
