import { KernelTimer } from "../os/timer.js";
import type { Alarm } from "./alarm.js";
import { Clock, type Micros } from "./clock.js";
import type { Scheduled } from "./deadline-queue.js";
import { monotonicMicros } from "./monotonic.js";
import { ThreadAlarm } from "./thread-alarm.js";

/** The system's monotonic time, which a change of the wall clock does not move. */
export class RealClock extends Clock {
  readonly epoch: Micros = Date.now() * 1000;
  override mayPause = true;
  private readonly origin = monotonicMicros();
  private readonly ring = (): void => {
    this.alarmDeadline = Infinity;
    this.instant(this.serveDeadlines);
  };
  private readonly alarm: Alarm = KernelTimer.open(this.ring) ?? new ThreadAlarm(this.ring);
  private alarmDeadline: Micros = Infinity;
  private inInstant = false;
  /** Read when first asked for: most frames need no time, and on some hosts reading it is a system call. */
  private heldTime: Micros | undefined;

  now(): Micros {
    const time = this.heldTime ?? monotonicMicros() - this.origin;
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

  /** After this no deadline is served, and the clock no longer keeps the process alive. */
  close(): void {
    this.alarm.close();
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
