const LARGEST_TOLERANCE = 0.01;

/** Rounds toward minus infinity, where `/` rounds toward zero. `divisor` is positive. */
export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend >= 0n ? dividend : dividend - divisor + 1n) / divisor;
}

/** The remainder in 0 to `modulus` - 1, where `%` takes the sign of the dividend. */
export function modulo(value: bigint, modulus: bigint): bigint {
  const remainder = value % modulus;
  return remainder < 0n ? remainder + modulus : remainder;
}

/** The signed distance that `difference` stands for on a ring, going the short way round. */
export function shortWay(difference: bigint, ring: bigint): bigint {
  return modulo(difference + ring / 2n, ring) - ring / 2n;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

/**
 * Works as `Math.floor`, except that a value which rounding left just below a whole number counts as that
 * number. `magnitude` is that of the largest number in its computation.
 */
export function floorTolerant(value: number, magnitude: number = value): number {
  return Math.floor(value + Math.min(1e-7 + Math.abs(magnitude) * 3 * Number.EPSILON, LARGEST_TOLERANCE));
}

/** The whole numbers from `first` to `last`, both included. */
export function sequence(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);
}

export function isPowerOfTwo(value: number): boolean {
  return value >= 1 && 2 ** Math.round(Math.log2(value)) === value;
}

/** The result lies from 0 up to `modulus`, for a negative value too. */
export function remainder(value: number, modulus: number): number {
  return value - Math.floor(value / modulus) * modulus;
}

export function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? a : greatestCommonDivisor(b, a % b);
}
