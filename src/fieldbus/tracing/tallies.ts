/** What the summary of any bus counts, each in constant memory, and how it is put in words. */
import { plural } from "../../base/text.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";

const MOST_KINDS = 64;
export const MOST_SHOWN = 3;

export interface Period {
  readonly count: number;
  /** Where there were two, with times. The deviation is the standard one. */
  readonly periodMs?: number;
  readonly deviationMs?: number;
  readonly shortestMs?: number;
  readonly longestMs?: number;
}

export interface Counted {
  readonly text: string;
  readonly count: number;
}

/** How often something comes, and how evenly. */
export class PeriodStatistics {
  count = 0;
  /** NaN stands for none, so that V8 need not box a time anew for each frame. */
  private latest: Micros = NaN;
  private intervals = 0;
  private mean = 0;
  private squares = 0;
  private shortest = Infinity;
  private longest = 0;

  /** Returns the interval, or 0 where there is none. */
  beat(time: Micros = NaN): Micros {
    const interval = time - this.latest;
    this.count++;
    this.latest = time;
    if (!(interval >= 0)) return 0;
    const deviation = interval - this.mean;
    this.mean += deviation / ++this.intervals;
    this.squares += deviation * (interval - this.mean);
    this.shortest = Math.min(this.shortest, interval);
    this.longest = Math.max(this.longest, interval);
    return interval;
  }

  /** Marks a break, so that the time until the next frame counts as no period. */
  interrupt(): void {
    this.latest = NaN;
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

export function describePeriod({
  count,
  periodMs,
  deviationMs = 0,
  shortestMs = 0,
  longestMs = 0,
}: Period): string {
  if (periodMs === undefined) return `${count} x`;
  return `${count} x, every ${rounded(periodMs)} ms +/- ${rounded(deviationMs)} (${rounded(shortestMs)} to ${rounded(longestMs)})`;
}

export function listOf(label: string, items: readonly Counted[]): string[] {
  const more = items.slice(MOST_SHOWN).reduce((sum, { count }) => sum + count, 0);
  return [
    ...items.slice(0, MOST_SHOWN).map(({ text, count }) => `${count} x ${text}`),
    ...(more > 0 ? [`and ${more} more; --json lists them`] : []),
  ].map((text) => row(label, text));
}

export const describeSpan = (frames: number, seconds: number | undefined): string =>
  plural(frames, "frame") + (seconds === undefined ? "" : ` in ${rounded(seconds)} s`);
export const row = (label: string, text: string): string => `  ${label.padEnd(11)}${text}`;
export const rounded = (value: number): number => Number(value.toFixed(value < 10 ? 2 : 1));
