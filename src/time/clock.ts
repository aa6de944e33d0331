import { DeadlineQueue, type Scheduled } from "./deadline-queue.js";

/** Times and durations in the core are whole microseconds. */
export type Micros = number;
export const MILLISECOND: Micros = 1000;
export const SECOND: Micros = 1_000_000;

export function fromMilliseconds(milliseconds: number): Micros {
  return Math.round(milliseconds * MILLISECOND);
}

export function formatSeconds(time: Micros): string {
  return `${Math.floor(time / SECOND)}.${String(time % SECOND).padStart(6, "0")}`;
}

type Guard = (action: () => void) => void;
const unguarded: Guard = (action) => action();

/** Monotonic time from 0, and the deadlines that wait on it. */
export abstract class Clock {
  protected readonly deadlines = new DeadlineQueue();
  /** Every timer's callback and every command runs through this, so that no frame arrives in the middle of one. */
  serve: Guard = unguarded;
  /** Whether time runs on while the system gives the processor to other programs. */
  mayPause = false;

  /** The Unix time of this clock's 0, for time stamps in logs. */
  abstract readonly epoch: Micros;

  abstract now(): Micros;

  /** Runs `action` with time standing still, so that all it samples belongs to one moment. */
  abstract instant<T>(action: () => T): T;

  /** Runs `action` at one moment, and with no frame arriving in the middle of it. */
  atomically(action: () => void): void {
    this.instant(() => this.serve(action));
  }

  /** Each bus adds its way to hold back frames. */
  addGuard(guard: Guard): void {
    const inner = this.serve;
    this.serve = inner === unguarded ? guard : (action) => guard(() => inner(action));
  }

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

  /** It has a meaning only while the timer runs. */
  get deadline(): Micros {
    return this.entry.deadline;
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

/** A wake-up this late is the host's jitter, or a timer of Windows, which ticks every 15.6 ms. A later one is a stall. */
const LONGEST_JITTER: Micros = 20 * MILLISECOND;
/** After so many late wake-ups without a return to the grid, the host is too busy or too coarse to keep ticks apart. */
const LATE_WAKE_UPS = 3;
const LONGEST_BACKLOG: Micros = LATE_WAKE_UPS * LONGEST_JITTER;

/**
 * Calls back on a fixed grid, so lateness never adds up. Ticks that jitter delayed are made up for, at least
 * half a period apart; those missed in a stall are skipped. So the mean holds, and there is no burst. Where
 * keeping them apart would only add to the backlog, each wake-up serves the ticks that fell due.
 */
export class Ticker {
  private readonly timer: Timer;
  private period: Micros = 0;
  private onGrid: Micros = 0;
  private wokeAt: Micros = -1;
  private lateWakeUps = 0;

  constructor(
    private readonly clock: Clock,
    tick: () => void,
  ) {
    this.timer = new Timer(clock, () => {
      this.planNext(clock.now());
      tick();
    });
  }

  get running(): boolean {
    return this.timer.running;
  }

  get deadline(): Micros {
    return this.timer.deadline;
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

  private planNext(now: Micros): void {
    const { period, deadline } = this;
    const delay = now - deadline;
    const backlog = now - this.onGrid;
    const spacing = Math.ceil(period / 2);
    if (now !== this.wokeAt)
      this.lateWakeUps = backlog <= spacing ? 0 : this.lateWakeUps + Number(delay > spacing / 2);
    this.wokeAt = now;
    const stalled = delay > LONGEST_JITTER || backlog > LONGEST_BACKLOG;
    this.onGrid += period * (stalled ? Math.round(backlog / period) + 1 : 1);
    const spacedFrom = !stalled && this.lateWakeUps >= LATE_WAKE_UPS ? deadline : now;
    this.timer.startAt(Math.max(this.onGrid, spacedFrom + spacing));
  }
}
