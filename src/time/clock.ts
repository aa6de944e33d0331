import { DeadlineQueue, type Scheduled } from "./deadline-queue.js";

/** Times and durations in the core are whole microseconds. */
export type Micros = number;
export const MILLISECOND: Micros = 1000;
export const SECOND: Micros = 1_000_000;

export function fromMilliseconds(milliseconds: number): Micros {
  return Math.round(milliseconds * MILLISECOND);
}

/** Monotonic time from 0, and the deadlines that wait on it. */
export abstract class Clock {
  protected readonly deadlines = new DeadlineQueue();
  /** Every timer's callback runs through this, so that the bus can make each one atomic. */
  serve: (expire: () => void) => void = (expire) => expire();

  abstract now(): Micros;

  /** Runs `action` with time standing still, so that all it samples belongs to one moment. */
  abstract instant<T>(action: () => T): T;

  schedule(timer: Scheduled, deadline: Micros): void {
    this.deadlines.put(timer, deadline);
  }

  unschedule(timer: Scheduled): void {
    this.deadlines.remove(timer);
  }
}

/** Calls back once at a deadline. Starting it again moves the deadline. */
export class Timer {
  private readonly entry: Scheduled;

  constructor(
    private readonly clock: Clock,
    expire: () => void,
  ) {
    this.entry = { deadline: 0, order: 0, slot: -1, expire };
  }

  get running(): boolean {
    return this.entry.slot >= 0;
  }

  startAt(deadline: Micros): void {
    this.clock.schedule(this.entry, deadline);
  }

  startIn(delay: Micros): void {
    this.startAt(this.clock.now() + delay);
  }

  stop(): void {
    if (this.running) this.clock.unschedule(this.entry);
  }
}

/** Lateness up to this is the host's jitter. Beyond it the process has stalled. */
const LONGEST_HICCUP: Micros = 10 * MILLISECOND;

/**
 * Calls back on a fixed grid, so lateness never adds up. Ticks that a hiccup put off are made up for, at
 * least half a period apart; those missed in a stall are skipped. So the mean holds, and there is no burst.
 */
export class Ticker {
  private readonly timer: Timer;
  private period: Micros = 0;
  private onGrid: Micros = 0;

  constructor(
    private readonly clock: Clock,
    tick: () => void,
  ) {
    this.timer = new Timer(clock, () => {
      const [now, { period }] = [clock.now(), this];
      const lateness = now - this.onGrid;
      this.onGrid += period * (lateness > LONGEST_HICCUP ? Math.round(lateness / period) + 1 : 1);
      this.timer.startAt(Math.max(this.onGrid, now + Math.ceil(period / 2)));
      tick();
    });
  }

  get running(): boolean {
    return this.timer.running;
  }

  /** A period of 0 stops it, as in every CANopen timer object. */
  start(period: Micros, firstIn: Micros = period): void {
    this.period = period;
    if (period > 0) this.timer.startAt((this.onGrid = this.clock.now() + firstIn));
    else this.timer.stop();
  }

  stop(): void {
    this.timer.stop();
  }
}
