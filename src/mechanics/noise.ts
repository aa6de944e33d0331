import { MILLISECOND, type Micros } from "../time/clock.js";

/**
 * Evenly spread between -1 and 1, with a new value each millisecond. It is a function of seed and time
 * alone, so looking at the position does not change what a master reads next.
 */
export function noiseAt(seed: number, time: Micros): number {
  const tick = Math.floor(time / MILLISECOND);
  return mix(mix(mix(seed) ^ tick) ^ Math.floor(tick / 2 ** 32)) / 2 ** 31;
}

/** An integer hash in which every bit of the input moves every bit of the output. */
export function mix(value: number): number {
  let bits = (value + 0x9e3779b9) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
