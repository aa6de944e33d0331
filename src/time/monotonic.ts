/** The same scale in every thread of the process. */
export function monotonicMicros(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1_000_000 + Math.floor(nanoseconds / 1000);
}

/** True where even reading the clock takes microseconds, as in user-mode Linux. Elsewhere it takes nanoseconds. */
export function systemCallsAreSlow(): boolean {
  const quickest = Math.min(...Array.from({ length: 20 }, () => -(monotonicMicros() - monotonicMicros())));
  return quickest >= 5;
}
