/** What a summary counts, each in constant memory. */
import { MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import type { BusReport, Counted, Period } from "./report.js";

const MOST_KINDS = 64;
const MOST_STATES = 8;

/** How often something comes, and how evenly. */
export class PeriodStatistics {
  count = 0;
  private latest: Micros | undefined;
  private intervals = 0;
  private mean = 0;
  private squares = 0;
  private shortest = Infinity;
  private longest = 0;

  beat(time: Micros | undefined): void {
    const interval = time === undefined || this.latest === undefined ? -1 : time - this.latest;
    this.count++;
    this.latest = time;
    if (interval < 0) return;
    const deviation = interval - this.mean;
    this.mean += deviation / ++this.intervals;
    this.squares += deviation * (interval - this.mean);
    this.shortest = Math.min(this.shortest, interval);
    this.longest = Math.max(this.longest, interval);
  }

  /** Marks a break, so that the time until the next frame counts as no period. */
  interrupt(): void {
    this.latest = undefined;
  }

  report(): Period {
    const { count, intervals, mean, squares, shortest, longest } = this;
    const inMs = (time: Micros): number => Math.round(time) / MILLISECOND;
    if (intervals === 0) return { count };
    return {
      count,
      periodMs: inMs(mean),
      deviationMs: inMs(Math.sqrt(squares / intervals)),
      shortestMs: inMs(shortest),
      longestMs: inMs(longest),
    };
  }
}

/** How often each of some texts came. Kinds beyond the limit are counted together. */
export class Tally {
  private readonly counts = new Map<string, number>();

  add(text: string): void {
    const key = this.counts.has(text) || this.counts.size < MOST_KINDS ? text : "of other kinds";
    this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
  }

  /** The most frequent comes first. */
  report(): Counted[] {
    return [...this.counts].map(([text, count]) => ({ text, count })).sort((a, b) => b.count - a.count);
  }
}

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
