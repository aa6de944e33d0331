/** The words and the services of TR's profile. The manual, 2.4.4 and 4. */
import { namesOf } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";

export const Bit = { service: 0x8000_0000, write: 0x4000_0000, error: 0x2000_0000 };
export const SERVICE_SHIFT = 24;
export const DATA_BITS = 0xff_ffff;

export const serviceIn = (word: number): number => (word >>> SERVICE_SHIFT) & 0x1f;

/** The services that are no parameter. */
export const Service = { preset: 6, dataCheck: 8 };

export const TR_PARAMETERS = {
  code: { service: 0x1, name: "Direction and code" },
  steps: { service: 0x2, name: "Measuring length in steps, less one" },
  numerator: { service: 0x3, name: "Revolutions, numerator" },
  denominator: { service: 0x9, name: "Revolutions, denominator" },
  ssi: { service: 0xd, name: "SSI repetition, code and bits" },
};

/** The flags in the parameter `code`. The manual, 4.2.1. */
export const Code = { reversed: 0x0001, gray: 0x0100 };
/** Any value but 0 in that byte means Gray code. */
export const GRAY_BYTE = 0xff * Code.gray;

export type TrKey = keyof typeof TR_PARAMETERS;
export type TrSet = Readonly<Record<TrKey, number>>;

export const TR_KEYS = Object.keys(TR_PARAMETERS) as TrKey[];
export const keyOfService = (service: number): TrKey | undefined =>
  TR_KEYS.find((key) => TR_PARAMETERS[key].service === service);

export function nameOfService(service: number): string {
  if (service === Service.preset) return "preset";
  if (service === Service.dataCheck) return "data check";
  return keyOfService(service) ?? `unknown service ${hex(service, 2)}h`;
}

/** The error status that the data check gives. The manual, 4.2.5. */
export const TrFailure = {
  reading: 0x0001,
  writing: 0x0002,
  readOnly: 0x0004,
  writeOnly: 0x0008,
  unknownService: 0x0080,
  numerator: 0x2000,
  range: 0x4000,
};

export const labelsOf = (failures: number): string => namesOf(TrFailure, failures).map(kebabCase).join(", ");
