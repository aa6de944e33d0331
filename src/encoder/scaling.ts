import { sequence } from "../base/math.js";

/** Output steps are physical steps × `multiplier` / `divisor`, rounded down. */
export interface Scaling {
  readonly multiplier: bigint;
  readonly divisor: bigint;
  /** The output starts again from 0 after this many steps. A linear output has no such range. */
  readonly range?: bigint;
  readonly reversed: boolean;
  /** The output at physical step 0, before any preset. */
  readonly origin?: bigint;
}

/** `range` output steps in `numerator` / `denominator` revolutions. */
export interface Gear {
  readonly range: bigint;
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export function rotaryScaling(
  { range, numerator, denominator }: Gear,
  stepsPerRevolution: number,
  reversed: boolean,
): Scaling {
  return {
    multiplier: range * denominator,
    divisor: BigInt(stepsPerRevolution) * numerator,
    range,
    reversed,
  };
}

/**
 * The largest range, not above `requested`, whose number of revolutions is a fraction within the limits.
 * Where there is none, as for a tiny range and a large prime resolution, the request stands.
 */
export function largestRepresentableRange(
  requested: number,
  unitsPerRevolution: number,
  limits: { readonly numerator: number; readonly denominator: number },
): number {
  let best = 0;
  // The reduced denominator divides the resolution, and what was cancelled divides the range.
  for (const factor of sequence(1, Math.floor(Math.sqrt(unitsPerRevolution)))) {
    if (unitsPerRevolution % factor !== 0) continue;
    for (const cancelled of [factor, unitsPerRevolution / factor]) {
      if (unitsPerRevolution / cancelled > limits.denominator) continue;
      best = Math.max(best, cancelled * Math.min(Math.floor(requested / cancelled), limits.numerator));
    }
  }
  return best || requested;
}
