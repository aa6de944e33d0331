/** The scaling that is in effect, from PNUs 65001 and 979. */
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import type { Scale } from "../../../../fieldbus/master/speedometer.js";
import type { Task } from "../../../../time/task.js";
import { Pnu } from "../../description/encoder-profile.js";
import { floatOf } from "../../description/record.js";
import type { PnuClient } from "./pnu-client.js";

/** How many elements 65001 has. */
const Elements = { v42: 19, v41: 12 };
const LINEAR_SENSOR = 1n;
const NANOMETRES_IN_A_MILLIMETRE = 1_000_000;

export interface OperatingStatus {
  readonly functions: number;
  readonly offset: number;
  /** In a revolution, or on a linear scale the step in nanometres. */
  readonly units: number;
  /** `undefined` on a linear scale, and where it is too wide to be told. */
  readonly range: number | undefined;
  readonly speedUnit: number;
  /** In rpm. V4.1 does not tell it. */
  readonly reference: number | undefined;
  readonly isLinear: boolean;
  /** It leaves the elements of 64 bits at 0, and so has no PNUs of that size. */
  readonly isNarrow: boolean;
}

/** `undefined` for a device that does not tell. */
export function* readStatus(pnus: PnuClient): Task<OperatingStatus | undefined> {
  const status =
    (yield* unlessRefused(pnus.read(Pnu.status, 0, Elements.v42))) ??
    (yield* unlessRefused(pnus.read(Pnu.status, 0, Elements.v41)));
  if (!status) return undefined;
  const [type = 0n] = (yield* unlessRefused(pnus.read(Pnu.sensorFormat, 1, 1)))?.values ?? [];
  const isLinear = (type & LINEAR_SENSOR) !== 0n;
  const word = (i: number): number => Number(status.values[i] ?? 0);
  // Heidenhain repeats three values in 64 bits (7.4.19), where TR has zeros.
  const wide = (i: number): number => (word(i) | 0) * 2 ** 32 + word(i + 1);
  return {
    functions: word(1),
    offset: wide(17) || word(8) | 0,
    units: wide(13) || word(9),
    range: isLinear ? undefined : wide(15) || word(10) || undefined,
    speedUnit: word(11),
    reference: floatOf(word(12)) || undefined,
    isLinear,
    isNarrow: status.values.length === Elements.v42 && wide(13) === 0,
  };
}

export function scaleOf({ units, range, isLinear }: OperatingStatus): Scale | undefined {
  if (units <= 0) return undefined;
  return isLinear
    ? { unit: "millimetre", stepsPerUnit: NANOMETRES_IN_A_MILLIMETRE / units }
    : { unit: "revolution", stepsPerUnit: units, range };
}
