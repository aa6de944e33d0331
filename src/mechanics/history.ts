import { SECOND, type Micros } from "../time/clock.js";
import type { Motion, TimedMotion } from "./motion.js";

/** How far back a measurement may look. */
export const LONGEST_WINDOW: Micros = SECOND;
/** Old motions are dropped in batches, as each drop moves the whole history. */
const FORGOTTEN_AT_ONCE = 128;

/** An axis's motions of the last second, from which a speed is measured. */
export class MotionHistory {
  /** The oldest comes first, and stands for all time before it too. */
  private readonly past: TimedMotion[] = [];

  constructor(public current: TimedMotion) {}

  /** Of several that begin at one moment, the last counts. */
  add(next: TimedMotion): void {
    const { past, current } = this;
    if (current.start < next.start || past.length === 0) past.push(current);
    this.current = next;
    while ((past[FORGOTTEN_AT_ONCE]?.start ?? Infinity) < next.start - LONGEST_WINDOW)
      past.splice(0, FORGOTTEN_AT_ONCE);
  }

  /** A fed sample tells only afterwards how the way to it was covered. */
  revisePrevious(revise: (motion: Motion) => Motion): void {
    const ended = this.past.pop();
    if (ended) this.past.push({ start: ended.start, motion: revise(ended.motion) });
  }

  forget(): void {
    this.past.length = 0;
  }

  velocityAt(time: Micros): number {
    const { start, motion } = this.motionAt(time);
    return motion.velocity(Math.max(0, time - start) / SECOND);
  }

  /** Gives the distance that was covered between two moments, added to `travel`. */
  travelBetween(from: Micros, end: Micros, travel = 0): number {
    let timed: TimedMotion | undefined = this.current;
    for (let i = this.past.length - 1; timed && end > from; timed = this.past[i--]) {
      const { start, motion } = timed;
      const begin = Math.min(end, Math.max(from, start));
      if (begin < end) travel += motion.travel((begin - start) / SECOND, (end - start) / SECOND);
      if (i < 0 && begin > from) travel += (motion.velocity(0) * (begin - from)) / SECOND;
      end = begin;
    }
    return travel;
  }

  private motionAt(time: Micros): TimedMotion {
    if (time >= this.current.start) return this.current;
    return this.past.findLast(({ start }) => start <= time) ?? this.past[0] ?? this.current;
  }
}
