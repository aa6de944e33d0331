import { unlessRefused } from "../../../fieldbus/master/error.js";
import { valuesOf, type Survey } from "../../../fieldbus/master/survey.js";
import type { Task } from "../../../time/task.js";
import { K3_KEYS } from "../description/k3.js";
import { profileOf, type EncoderDescription } from "../description/profiles.js";
import { TR_KEYS } from "../description/tr.js";
import type { RingEncoder } from "./encoder.js";

const KEYS = { k1: [], k2: [], k3: K3_KEYS, tr: TR_KEYS };

export interface RingSurvey extends Survey {
  readonly place: number;
  readonly profile: EncoderDescription["profile"];
  readonly parameters: Readonly<Record<string, number>>;
}

/** The OUT words carry only requests to read, and are put back. */
export function* surveyEncoder(encoder: RingEncoder, withPosition: boolean): Task<RingSurvey> {
  const { address: place, productCode } = encoder.identity;
  const profile = profileOf(productCode ?? 0) ?? "k1";
  const parameters: Record<string, number> = {};
  for (const key of KEYS[profile]) {
    const value = yield* unlessRefused(encoder.read(key));
    if (value !== undefined) parameters[key] = Number(value);
  }
  const isComplete = Object.keys(parameters).length === KEYS[profile].length;
  return {
    place,
    profile,
    parameters,
    values: valuesOf({ profile, ...parameters }),
    position: withPosition ? (yield* encoder.position()) - (parameters.offset ?? 0) : undefined,
    gaps: [
      ...(isComplete ? [] : ["its parameters, which it does not read back"]),
      ...(profile === "tr" ? ["the shift of its presets, which no service reads"] : []),
    ],
  };
}
