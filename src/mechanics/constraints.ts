/** What holds an axis back from the motion that it is given: its limits, and the backlash of a gear. */
import { clamp } from "../base/math.js";
import type { Limits } from "./api.js";
import type { Motion } from "./motion.js";

/** In seconds. No measurement looks further back, so what lies before that need be gone through only once. */
const MEMORY = 1;

export function bounded(motion: Motion, [lower, upper]: Limits): Motion {
  const position = (time: number): number => clamp(motion.position(time), lower, upper);
  return constrained(motion, position, (time, direction) => {
    const wanted = motion.position(time);
    return direction > 0 ? wanted >= lower && wanted < upper : wanted > lower && wanted <= upper;
  });
}

/** The output stands, at first at `initial`, until the motion is half the `play` away and pushes it along. */
export function withBacklash(motion: Motion, play: number, initial: number): Motion {
  const half = play / 2;
  let known = { time: -Infinity, position: initial };
  // Going back in time narrows down where the output can be. As a rule that settles it before the first reversal.
  const positionAt = (time: number): number => {
    const since = known.time <= time ? known : { time: -Infinity, position: initial };
    let [lowest, highest] = [-Infinity, Infinity];
    const passThrough = (moment: number): void => {
      const input = motion.position(moment);
      [lowest, highest] = [clamp(input - half, lowest, highest), clamp(input + half, lowest, highest)];
    };
    passThrough(time);
    for (const reversal of motion.reversals(time)) {
      if (reversal <= since.time || lowest === highest) break;
      passThrough(reversal);
    }
    if (since.time < 0) passThrough(0);
    return clamp(since.position, lowest, highest);
  };
  const position = (time: number): number => {
    if (time > Math.max(0, known.time) + 2 * MEMORY)
      known = { time: time - MEMORY, position: positionAt(time - MEMORY) };
    return positionAt(time);
  };
  return constrained(
    motion,
    position,
    (time, direction) => position(time) === motion.position(time) - direction * half,
  );
}

/** @param isEngaged Whether the output goes along with a movement in that direction, which is 1 or -1. */
function constrained(
  motion: Motion,
  position: (time: number) => number,
  isEngaged: (time: number, direction: number) => boolean,
): Motion {
  const passedOn = (time: number, amount: number): number =>
    amount && isEngaged(time, Math.sign(amount)) ? amount : 0;
  return {
    position,
    velocity: (time) => passedOn(time, motion.velocity(time)),
    travel(from, to) {
      const [travel, displacement] = [motion.travel(from, to), motion.position(to) - motion.position(from)];
      // A fed position stands, and yet has a travel.
      if (displacement === 0) return passedOn(to, travel);
      const covered = position(to) - position(from);
      return covered && covered + (travel - displacement);
    },
    reversals: (to) => motion.reversals(to),
    get restsFrom() {
      return motion.restsFrom;
    },
  };
}
