/** Wakes the event loop at a time. It may ring early; the caller looks at the clock. */
export interface Alarm {
  /** Replaces the deadline, which is in monotonic microseconds. */
  set(deadline: number): void;
  close(): void;
}
