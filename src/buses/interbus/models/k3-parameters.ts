/** What the parameters of K3 must keep to. The manual, 3.1. */
import { isPowerOfTwo } from "../../../base/math.js";
import type { Resolution } from "../../../encoder/channel.js";
import { fromSignedWord, SIGN, signedWord } from "../description/codes.js";
import {
  CODINGS,
  hasSign,
  isSigned,
  rangeOf,
  VALUE_BITS,
  type K3Key,
  type K3Set,
} from "../description/k3.js";

const GEARED_REVOLUTIONS = 65_536;

export const fitsSignedWord = (value: number): boolean => Math.abs(value) < SIGN;

export function deliveredSet({ stepsPerUnit, revolutions = 1 }: Resolution): K3Set {
  return {
    steps: Math.min(4096, stepsPerUnit),
    revolutions: Math.min(4096, revolutions),
    coding: 1,
    preset: 0,
    shift: 0,
    offset: 0,
    divisor: 1,
  };
}

export function wordOf(set: K3Set, key: K3Key): number {
  return hasSign(set, key) ? signedWord(set[key]) : set[key];
}

/** 3.1.4: a new coding takes the preset and the offset with it. */
export function withWord(set: K3Set, key: K3Key, word: number): K3Set {
  const written = { ...set, [key]: hasSign(set, key) ? fromSignedWord(word) : word };
  if (key !== "coding") return written;
  return { ...written, preset: 0, offset: isSigned(written) ? 0 - Math.floor(rangeOf(written) / 2) : 0 };
}

/** Why an enable refuses the set, and what to change. */
export function flawOfSet(set: K3Set, resolution: Resolution): string | undefined {
  return flawOfScaling(set, resolution) ?? flawOfOffset(set);
}

/** 3.1.7. No word can hold such an offset, but a signed coding works one out from the range. */
export function flawOfOffset({ offset }: K3Set): string | undefined {
  if (fitsSignedWord(offset)) return undefined;
  return `the offset is ${offset}, expected at least ${1 - SIGN}; write a signed coding after steps and revolutions that give up to ${VALUE_BITS} steps in all`;
}

/** Says why the encoder cannot count by that parameter set, if it cannot. */
export function flawOfScaling(
  set: K3Set,
  { stepsPerUnit, revolutions: physical = 1 }: Resolution,
): string | undefined {
  const { steps, revolutions, coding, preset, offset, divisor } = set;
  const [range, room] = [rangeOf(set), isSigned(set) ? SIGN : 2 * SIGN];
  const outside = (
    name: string,
    value: number,
    first: number,
    last: number,
    remedy = "",
  ): string | undefined =>
    value < first || value > last ? `${name} is ${value}, expected ${first} to ${last}${remedy}` : undefined;
  const fitsElement = divisor === 1 && revolutions <= physical && isPowerOfTwo(revolutions);
  return (
    outside("the number of steps", steps, 1, stepsPerUnit) ??
    outside("the number of revolutions", revolutions, 1, VALUE_BITS) ??
    outside("the divisor", divisor, 1, 2 * revolutions) ??
    outside("the coding", coding, CODINGS.first, CODINGS.last) ??
    (physical < GEARED_REVOLUTIONS && !fitsElement
      ? `the length is ${revolutions}/${divisor} revolutions; this encoder has no gear, and takes a power of two up to ${physical}`
      : undefined) ??
    outside(
      "steps times revolutions",
      range,
      1,
      room - offset,
      `; with the offset of ${offset}, the positions must stay below ${room}`,
    ) ??
    outside(
      "the preset value",
      preset,
      offset,
      offset + range - 1,
      "; write number 4 after the coding and the offset",
    )
  );
}

/** The shift, moved by the range if it would not fit its 24 bits. */
export function fittingShift(shift: number, range: number): number {
  return fitsSignedWord(shift) ? shift : shift - Math.sign(shift) * range;
}
