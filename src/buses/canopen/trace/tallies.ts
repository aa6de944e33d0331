/** What only a summary of CAN counts, each in constant memory. */
import { SECOND, type Micros } from "../../../time/clock.js";
import type { BusReport } from "./report.js";

const MOST_STATES = 8;

/** The first states of a node, and its latest. */
export class History {
  private readonly states: string[] = [];

  enter(state: string): void {
    const { states } = this;
    if (state !== states.at(-1) && states.push(state) > MOST_STATES) states.splice(MOST_STATES / 2, 2, "...");
  }

  report(): string[] {
    return this.states;
  }
}

/** The bits on a bus, over all and in its busiest second. */
export class Load {
  bits = 0;
  private second = 0;
  private inSecond = 0;
  private busiest = 0;

  add(bits: number, sinceStart: Micros): void {
    const second = Math.floor(sinceStart / SECOND);
    this.inSecond = bits + (second === this.second ? this.inSecond : 0);
    this.second = second;
    this.bits += bits;
    this.busiest = Math.max(this.busiest, this.inSecond);
  }

  /** In kbit/s. A trace of less than a second has no busiest one. */
  over(duration: Micros): BusReport["load"] {
    if (duration <= 0) return undefined;
    const meanKbit = Math.round((this.bits * SECOND) / duration) / 1000;
    return { meanKbit, peakKbit: Math.max(meanKbit, this.busiest / 1000) };
  }
}
