/** Wakes the event loop at a time. It may ring early; the caller looks at the clock. */
export interface Alarm {
  /** In microseconds, on the monotonic scale. It takes the place of the deadline before. */
  set(deadline: number): void;
  close(): void;
}
