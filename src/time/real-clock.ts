import { KernelTimer } from "../os/timer.js";
import type { Alarm } from "./alarm.js";
import { Clock, MILLISECOND, type Micros } from "./clock.js";
import type { Scheduled } from "./deadline-queue.js";
import { monotonicMicros } from "./monotonic.js";
import { ThreadAlarm } from "./thread-alarm.js";

const EPOCH_READINGS = 5;
/** Two readings of the wall clock in whole milliseconds may differ by this. */
export const WALL_CLOCK_ERROR = 2 * MILLISECOND;

/** The system's monotonic time, which a change of the wall clock does not move. */
export class RealClock extends Clock {
  override mayPause = true;
  private readonly origin = monotonicMicros();
  /** A stall between reading the two clocks makes the epoch seem earlier, so the latest of several is taken. */
  readonly epoch: Micros = Math.max(
    ...Array.from({ length: EPOCH_READINGS }, () => Date.now() * MILLISECOND - this.elapsed()),
  );
  private readonly ring = (): void => {
    this.alarmDeadline = Infinity;
    this.instant(this.serveDeadlines);
  };
  private readonly alarm: Alarm = KernelTimer.open(this.ring) ?? new ThreadAlarm(this.ring);
  private alarmDeadline: Micros = Infinity;
  private inInstant = false;
  /** The time is read only on demand, because most frames need none and on some hosts it takes a system call. */
  private heldTime: Micros | undefined;

  now(): Micros {
    const time = this.heldTime ?? this.elapsed();
    if (this.inInstant) this.heldTime = time;
    return time;
  }

  instant<T>(action: () => T): T {
    if (this.inInstant) return action();
    this.inInstant = true;
    try {
      return action();
    } finally {
      this.setAlarm();
      this.inInstant = false;
      this.heldTime = undefined;
    }
  }

  override schedule(timer: Scheduled, deadline: Micros): void {
    super.schedule(timer, deadline);
    if (!this.inInstant) this.setAlarm();
  }

  /**
   * Returns false once the wall clock has been set. That is read between two readings of ours, so a stall
   * cannot deceive.
   */
  epochHolds(): boolean {
    const [before, wall, after] = [this.elapsed(), Date.now() * MILLISECOND - this.epoch, this.elapsed()];
    return wall >= before - WALL_CLOCK_ERROR && wall <= after + WALL_CLOCK_ERROR;
  }

  /** After this no deadline is served, and the clock no longer keeps the process alive. */
  close(): void {
    this.alarm.close();
  }

  private elapsed(): Micros {
    return monotonicMicros() - this.origin;
  }

  private readonly serveDeadlines = (): void => {
    const now = this.now();
    for (let due = this.deadlines.takeDue(now); due; due = this.deadlines.takeDue(now))
      this.serve(due.expire);
  };

  /** A deadline that was put off leaves the alarm as it is: one idle wake-up costs less than many resets. */
  private setAlarm(): void {
    const { earliest } = this.deadlines;
    if (earliest >= this.alarmDeadline) return;
    this.alarmDeadline = earliest;
    this.alarm.set(this.origin + earliest);
  }
}
