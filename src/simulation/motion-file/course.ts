import { Trajectory, type Samples } from "../../mechanics/recording.js";

const courses = new WeakMap<Samples, Map<number, Trajectory>>();

/** Of samples that wrap at `range`. All who play the same ones get the same course. @internal */
export function courseOf(samples: Samples, range: number): Trajectory {
  const byRange = courses.get(samples) ?? new Map<number, Trajectory>();
  const course =
    byRange.get(range) ?? new Trajectory({ times: samples.times, values: unwrapped(samples.values, range) });
  courses.set(samples, byRange.set(range, course));
  return course;
}

/** A logged position that jumps from near one end of the range to near the other has wrapped. */
function unwrapped(values: Float64Array, range: number): Float64Array {
  if (range === Infinity) return values;
  let [result, added] = [values, 0];
  for (let i = 1; i < values.length; i++) {
    const value = values[i] ?? 0;
    const step = value - (values[i - 1] ?? 0);
    if (Math.abs(step) > 0.75 * range && Math.abs(step) < range) added -= Math.sign(step) * range;
    if (added === 0) continue;
    if (result === values) result = values.slice();
    result[i] = value + added;
  }
  return result;
}
