import { PeriodStatistics } from "../../../fieldbus/tracing/tallies.js";
import type { Micros } from "../../../time/clock.js";
import { TICK } from "../stack/connect-request.js";
import { LONGEST_STEP } from "../stack/consumer.js";
import { DataStatus } from "../stack/provider.js";

/** A frame that comes so many cycles after the one before it ends a gap. */
const GAP = 1.5;

/** Counts the frames of one stream, and how regularly they come. It allocates nothing. */
export class Cadence {
  readonly period = new PeriodStatistics();
  framesInStop = 0;
  /** The cycle counter has skipped so many. */
  missing = 0;
  gaps = 0;
  private counter = -1;
  private smallestStep = Infinity;

  /** @param agreedStep By how much the Connect says that the cycle counter advances. */
  constructor(private readonly agreedStep: number | undefined) {}

  /** Without the Connect, it follows from the cycle counter. */
  get cycle(): Micros | undefined {
    return this.step < Infinity ? this.step * TICK : undefined;
  }

  count(counter: number, status: number, time: Micros | undefined): void {
    if (!(status & DataStatus.run)) this.framesInStop++;
    const step = this.counter < 0 ? 0 : (counter - this.counter) & 0xffff;
    if (step > 0 && step <= LONGEST_STEP) {
      this.smallestStep = Math.min(this.smallestStep, step);
      this.missing += Math.max(0, Math.round(step / this.step) - 1);
    }
    if (this.period.beat(time) > GAP * this.step * TICK) this.gaps++;
    this.counter = counter;
  }

  /** The next frame is not compared with the one before it. */
  skipGap(): void {
    this.counter = -1;
    this.period.interrupt();
  }

  private get step(): number {
    return this.agreedStep || this.smallestStep;
  }
}
