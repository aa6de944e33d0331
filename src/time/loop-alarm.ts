import { LONGEST_TIMEOUT_MS, type Alarm } from "./alarm.js";
import { monotonicMicros } from "./monotonic.js";

/** In microseconds: how late Node's own timers can be, and the longest that the event loop is kept waiting. */
const TIMEOUT_SLACK = 1000;
const LONGEST_SLEEP = 700;
const STEP = 100;

/**
 * For hosts whose system calls are so slow that waking a thread takes longer than a period of 1 ms. The
 * event loop sleeps through the last stretch itself, in steps between which it answers frames.
 */
export class LoopAlarm implements Alarm {
  private readonly neverNotified = new Int32Array(new SharedArrayBuffer(4));
  private timeout: NodeJS.Timeout | undefined;
  private turn: NodeJS.Immediate | undefined;
  private deadline = 0;
  private closed = false;

  constructor(private readonly ring: () => void) {}

  set(deadline: number, delay: number): void {
    if (this.closed) return;
    clearTimeout(this.timeout);
    this.deadline = deadline;
    const coarseMs = Math.floor((delay - TIMEOUT_SLACK) / 1000);
    if (coarseMs > 0) this.timeout = setTimeout(this.ring, Math.min(coarseMs, LONGEST_TIMEOUT_MS));
    else this.turn ??= setImmediate(this.sleep);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timeout);
    clearImmediate(this.turn);
  }

  private readonly sleep = (): void => {
    const left = this.deadline - monotonicMicros();
    const isLast = left <= LONGEST_SLEEP;
    if (left > 0) Atomics.wait(this.neverNotified, 0, 0, (isLast ? left : STEP) / 1000);
    this.turn = isLast ? undefined : setImmediate(this.sleep);
    if (isLast) this.ring();
  };
}
