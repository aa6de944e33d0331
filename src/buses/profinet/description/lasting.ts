import { Pnu } from "./encoder-profile.js";

/** These are kept in RAM until PNU 971 stores them. Those that change the counting also wait for PNU 972. */
const VOLATILE_PNUS = [
  925,
  60000,
  60001,
  Pnu.preset,
  Pnu.widePreset,
  65004,
  65005,
  65006,
  65007,
  65008,
  65009,
];
/** These can only be read, so a write does no more than get its refusal. */
const READ_ONLY_PNUS = [Pnu.telegram, 964, 965, 974, 975, Pnu.sensorFormat, 980, Pnu.status];
/** A write by name takes effect at once, and these leave the counting alone. */
const VOLATILE_FIELDS = ["preset", "tolerated"];

/** New scaling or a new direction may cost a device its stored offset, and so counts as lasting. */
export function writeLasts(name: string): boolean {
  const [, pnu] = /^(\d+)(?::\d+)?$/.exec(name) ?? [];
  if (pnu) return ![...VOLATILE_PNUS, ...READ_ONLY_PNUS].includes(Number(pnu));
  return !VOLATILE_FIELDS.includes(name.toLowerCase());
}
