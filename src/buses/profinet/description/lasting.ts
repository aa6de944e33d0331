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
/** A write by name takes effect at once, and these leave the counting alone. */
const VOLATILE_FIELDS = ["preset", "tolerated"];

/** New scaling or a new direction may cost a device its stored offset, and so counts as lasting. */
export function writeLasts(name: string): boolean {
  const [, pnu] = /^(\d+)(?::\d+)?$/.exec(name) ?? [];
  return !(pnu ? VOLATILE_PNUS.includes(Number(pnu)) : VOLATILE_FIELDS.includes(name.toLowerCase()));
}
