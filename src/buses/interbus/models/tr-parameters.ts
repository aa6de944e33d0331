/** What the parameters of TR's profile must keep to. The manual, 4.1 and 4.2. */
import { clamp } from "../../../base/math.js";
import type { Resolution } from "../../../encoder/channel.js";
import { TrFailure, type TrKey, type TrSet } from "../description/tr.js";

const LEAST_STEPS = 0x10;
const SSI = { repeatedBits: 24, ak40Bits: 31 };

const flagAt = (data: number, byte: number): number => (data & (0xff << (8 * byte)) ? 1 << (8 * byte) : 0);

/** 2.4: a value that is not allowed is corrected, which only reading back shows. */
export const CORRECTIONS: Readonly<Record<TrKey, (data: number) => number>> = {
  code: (data) => flagAt(data, 1) | flagAt(data, 0),
  steps: (data) => Math.max(LEAST_STEPS, data),
  numerator: (data) => Math.min(0xffff, data),
  denominator: (data) => clamp(data, 1, 0x63),
  ssi: correctedSsi,
};

export function deliveredTrSet({ stepsPerUnit, revolutions = 1 }: Resolution): TrSet {
  const numerator = Math.min(4096, revolutions);
  return {
    code: 0,
    steps: Math.min(4096, stepsPerUnit) * numerator - 1,
    numerator,
    denominator: 1,
    ssi: 24,
  };
}

/** Gives what the data check finds wrong with a set. The manual, 4.2.5. */
export function checkTrSet(
  { steps, numerator, denominator }: TrSet,
  { stepsPerUnit }: Resolution,
): { readonly failure: number; readonly cause: string } | undefined {
  if (numerator === 0)
    return {
      failure: TrFailure.numerator,
      cause: "the numerator of the revolutions is 0; write 1 to 65535 with service 3",
    };
  const most = Math.floor((stepsPerUnit * numerator) / denominator) - 1;
  if (steps <= most) return undefined;
  const fewerSteps = most >= LEAST_STEPS ? `, or write at most ${most} with service 2` : "";
  return {
    failure: TrFailure.range,
    cause: `${steps + 1} steps in ${numerator}/${denominator} revolutions are more than the encoder's ${stepsPerUnit} in each; raise the revolutions with services 3 and 9${fewerSteps}`,
  };
}

function correctedSsi(data: number): number {
  const repetition = flagAt(data, 2);
  const bits = repetition ? SSI.repeatedBits : clamp(data & 0xff, 8, 32);
  return repetition | (bits === SSI.ak40Bits ? 0 : flagAt(data, 1)) | bits;
}
