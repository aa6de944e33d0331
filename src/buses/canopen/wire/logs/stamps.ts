import { MILLISECOND, type Micros } from "../../../../time/clock.js";

/** So many stamps decide for the whole log. */
export const TELLING_STAMPS = 100;
/** Frames of two channels can change places by this much. */
const JITTER: Micros = MILLISECOND;
/** Differences hardly ever rise this often in a row. */
const LONG_RISE = 5;

/**
 * `candump -td` and `-tz` print alike. Times since the start climb, but for a slip between two channels
 * or a step of the clock. Differences fall again and again, and get nowhere.
 */
export function areDifferences(all: readonly Micros[]): boolean {
  // Both begin with 0, unless the log is an excerpt.
  const whole = all[0] === 0;
  const stamps = whole ? all.slice(1) : all;
  const placesWhere = (lag: number, holds: (stamp: Micros, earlier: Micros) => boolean): number[] =>
    stamps.flatMap((stamp, i) => (i >= lag && holds(stamp, stamps[i - lag] ?? 0) ? [i] : []));
  const failsToRise = (stamp: Micros, earlier: Micros): boolean =>
    stamp < earlier || (whole && stamp === earlier && stamp > 0);

  const plunges = placesWhere(1, (stamp, earlier) => stamp < Math.min(earlier / 2, earlier - JITTER));
  if (plunges.length > 1 || plunges.some((i) => stamps.length - i <= LONG_RISE)) return true;

  const falls = placesWhere(1, (stamp, earlier) => stamp < earlier).length;
  const isOnePeriod = whole && stamps.length > 2 && Math.max(...stamps) < 1.1 * Math.min(...stamps);
  if (isOnePeriod && falls > 0) return true;

  // Two frames that changed places are still later than the pair before them.
  const stalls = placesWhere(2, failsToRise).length;
  return placesWhere(1, failsToRise).length > 1 && stalls >= (stamps.length - 2) / 4;
}
