import { clamp } from "../base/math.js";
import type { Motion } from "./motion.js";

/** In seconds: the clock's step. */
const MOMENT = 1e-6;

/** At least two samples. Times are in seconds from 0 and never fall; two equal ones make a jump. */
export interface Samples {
  readonly times: Float64Array;
  readonly values: Float64Array;
}

interface Track {
  readonly times: Float64Array;
  /** The time within segment `i` at which it goes furthest, if that may be before the segment's end. */
  extremeIn(i: number): number | undefined;
  position(time: number): number;
  velocity(time: number): number;
  /** The distance from the start, without jumps. */
  covered(time: number): number;
  /** What each round of a loop adds to the position. */
  readonly gainPerRound: number;
}

/** Samples that no longer change, and what follows from them. Any number of motions can share one. @internal */
export class Trajectory implements Samples {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** The largest value, without its sign. */
  readonly reach: number;
  private withoutJumps: Float64Array | undefined;
  private integral: Float64Array | undefined;

  constructor({ times, values }: Samples) {
    [this.times, this.values] = [times, values];
    let reach = 0;
    for (let i = 0; i < values.length; i++) reach = Math.max(reach, Math.abs(item(values, i)));
    this.reach = reach;
  }

  /** Of positions: where each sample would lie without the jumps before it. */
  get covered(): Float64Array {
    const { times, values } = this;
    return (this.withoutJumps ??= hasJumps(times)
      ? runningSum(times.length, (i) => (rise(times, i) > 0 ? rise(values, i) : 0))
      : values);
  }

  /** Of velocities: the way up to each sample. */
  get distances(): Float64Array {
    const { times, values } = this;
    return (this.integral ??= runningSum(
      times.length,
      (i) => (item(values, i) + rise(values, i) / 2) * rise(times, i),
    ));
  }
}

/** Straight lines between positions. A loop starts again from the first. @internal */
export function recordedPositions(
  { times, values, covered }: Trajectory,
  scale: number,
  loop: boolean,
): Motion {
  const slope = (i: number): number => rise(values, i) / rise(times, i);
  const along = (starts: Float64Array) => (time: number) => {
    const i = segmentAt(times, time);
    return rise(times, i) > 0 ? item(starts, i) + slope(i) * (time - item(times, i)) : item(starts, i + 1);
  };
  const velocity = (time: number): number => {
    const i = segmentAt(times, time);
    return rise(times, i) > 0 ? slope(i) : 0;
  };
  // Where a jump or a new round follows, the segment's last position is never that of a sample's time.
  const extremeIn = (i: number): number | undefined =>
    rise(times, i + 1) > 0 ? undefined : item(times, i + 1) - MOMENT;
  const start = item(covered, 0);
  const [position, smooth] = [along(values), along(covered)];
  return played(
    { times, extremeIn, position, covered: (time) => smooth(time) - start, velocity, gainPerRound: 0 },
    { origin: 0, scale, loop },
  );
}

/** Straight lines between velocities. A loop goes on from wherever the last round ended. @internal */
export function recordedVelocities(
  { times, values, distances }: Trajectory,
  scale: number,
  start: number,
  loop: boolean,
): Motion {
  const velocity = (time: number, i = segmentAt(times, time)): number =>
    item(values, i) + (rise(times, i) > 0 ? (rise(values, i) * (time - item(times, i))) / rise(times, i) : 0);
  const covered = (time: number): number => {
    const i = segmentAt(times, time);
    return item(distances, i) + ((item(values, i) + velocity(time, i)) / 2) * (time - item(times, i));
  };
  const extremeIn = (i: number): number | undefined =>
    item(values, i) * item(values, i + 1) < 0
      ? item(times, i) - (item(values, i) * rise(times, i)) / rise(values, i)
      : undefined;
  return played(
    { times, extremeIn, position: covered, covered, velocity, gainPerRound: lastOf(distances) },
    { origin: start, scale, loop },
  );
}

function played(
  track: Track,
  { origin, scale, loop }: { origin: number; scale: number; loop: boolean },
): Motion {
  const { times } = track;
  const duration = lastOf(times);
  const round = (time: number): number => (loop ? Math.floor(time / duration) : 0);
  const within = (time: number): number => clamp(time - round(time) * duration, 0, duration);
  const coveredPerRound = track.covered(duration);
  return {
    position: (time) => origin + scale * (track.position(within(time)) + round(time) * track.gainPerRound),
    velocity: (time) => (loop || time < duration ? scale * track.velocity(within(time)) : 0),
    travel: (from, to) =>
      scale *
      (track.covered(within(to)) - track.covered(within(from)) + (round(to) - round(from)) * coveredPerRound),
    *reversals(to) {
      for (let count = round(to); count >= Math.max(0, round(to) - 1); count--) {
        const begin = count * duration;
        for (let i = segmentAt(times, to - begin); i >= 0; i--)
          for (const time of [track.extremeIn(i), item(times, i)])
            if (time !== undefined && begin + time < to) yield begin + time;
      }
    },
    restsFrom: loop ? Infinity : duration,
  };
}

/** The last segment that begins at or before `time`. */
function segmentAt(times: Float64Array, time: number): number {
  let [low, high] = [0, times.length - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (item(times, middle) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

function hasJumps(times: Float64Array): boolean {
  for (let i = 0; i < times.length - 1; i++) if (!(rise(times, i) > 0)) return true;
  return false;
}

function runningSum(length: number, step: (i: number) => number): Float64Array {
  const sums = new Float64Array(length);
  for (let i = 1; i < length; i++) sums[i] = item(sums, i - 1) + step(i - 1);
  return sums;
}

function item(list: Float64Array, i: number): number {
  return list[i] ?? 0;
}

function rise(list: Float64Array, i: number): number {
  return item(list, i + 1) - item(list, i);
}

function lastOf(list: Float64Array): number {
  return item(list, list.length - 1);
}
