import { greatestCommonDivisor, sequence } from "../base/math.js";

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

/** A scaling in doubles. It is exact up to `largestCount` physical steps. */
export interface PlainScaling {
  readonly multiplier: number;
  readonly divisor: number;
  readonly range: number | undefined;
  readonly sign: number;
  /** This is the origin plus the presets' offset. */
  readonly start: number;
  readonly lostSteps: number;
  readonly largestCount: number;
}

/** Below this, sums are exact, and a quotient is never rounded up to a whole number. */
const EXACT = 2 ** 51;

export function plainScaling(
  scaling: Scaling,
  shift: bigint,
  lostSteps: bigint,
  stepsPerUnit: number,
): PlainScaling | undefined {
  const { range, reversed, origin = 0n } = scaling;
  const common = greatestCommonDivisor(scaling.multiplier, scaling.divisor);
  const [multiplier, divisor] = [Number(scaling.multiplier / common), Number(scaling.divisor / common)];
  const [start, lost] = [Number(origin + shift), Number(lostSteps)];
  if (Math.max(divisor, Math.abs(start), Number(range ?? 0n)) > EXACT) return undefined;
  return {
    multiplier,
    divisor,
    range: range === undefined ? undefined : Number(range),
    sign: reversed ? -1 : 1,
    start,
    lostSteps: lost,
    largestCount: EXACT / Math.max(1, multiplier) - Math.abs(lost) - stepsPerUnit,
  };
}
