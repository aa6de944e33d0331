/** Wakes the event loop at a time. It may ring early; the caller looks at the clock. */
export interface Alarm {
  /** Both are in microseconds: `deadline` on the monotonic scale, and `delay` from now until then. */
  set(deadline: number, delay: number): void;
  close(): void;
}

/** Node's own timers take no more. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
