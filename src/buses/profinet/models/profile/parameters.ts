/** The profile's parameters, as record BF00h carries them (TR 8.3.3). */
import { bits, field, fieldsOf, type Field, type Values } from "../../description/record.js";

const [OFF_ON, ON_OFF] = [
  { 0: "disable", 1: "enable" },
  { 0: "enable", 1: "disable" },
];
const ACCESS = { 0: "write all", 1: "read only" };

/** These are byte 0 of the record, and also PNU 65004. */
export const FUNCTIONS = {
  counterClockwise: bits(0, 0, "Code sequence", { default: 0, choices: { 0: "CW", 1: "CCW" } }),
  class4: bits(0, 1, "Encoder class 4 functionality", {
    default: 1,
    choices: OFF_ON,
    about: "Without it there is no direction, scaling or preset.",
  }),
  presetSparesXist1: bits(0, 2, "Preset affects XIST1", { default: 1, choices: ON_OFF }),
  scaling: bits(0, 3, "Scaling function control", { default: 0, choices: OFF_ON }),
  alarmChannel: bits(0, 4, "Alarm channel control", {
    default: 0,
    choices: OFF_ON,
    about: "Only in V3.1 mode.",
  }),
  newerThanV31: bits(0, 5, "Encoder profile V3.1 compatibility", { default: 1, choices: ON_OFF }),
};

/** These are byte 27 of the record, and also PNU 65005. */
export const CONTROL = {
  fromMemory: bits(27, 0, "Parameter initialization", {
    width: 2,
    default: 0,
    choices: { 0: "PRM data block", 1: "stored data" },
  }),
  protectsAll: bits(27, 2, "Parameter write protection", { width: 3, default: 0, choices: ACCESS }),
  protectsStoring: bits(27, 5, "Write protection for PNU 65005 and 971", { default: 0, choices: ACCESS }),
  protectsReset: bits(27, 6, "Write protection for PNU 972", { default: 0, choices: ACCESS }),
};

export const TOLERATED = field(17, "Tolerated sign-of-life faults", "u8", { default: 1 });
export const REFERENCE = field(19, "Velocity reference value N2/N4", "f32", {
  default: 3000,
  about: "In rpm, above 0.",
});
export const PARAMETER_RECORD = { index: 0xbf00, name: "Encoder parameters" };

/** These apply where a vendor's record lacks the field. The preset value has 64 bits, in two halves. */
export const UNRECORDED = { preset: 0, presetHigh: 0, isV42: 1, signAndMagnitude: 0 };

export type ParameterName =
  | keyof typeof FUNCTIONS
  | keyof typeof CONTROL
  | keyof typeof UNRECORDED
  | "units"
  | "range"
  | "tolerated"
  | "speedUnit"
  | "reference";
export type ParameterSet = Values<ParameterName>;

export function completed(record: Values<string>): ParameterSet {
  return { ...UNRECORDED, ...record } as ParameterSet;
}

export function packed(group: Readonly<Record<string, Field>>, set: ParameterSet): number {
  return fieldsOf({ fields: group }).reduce(
    (word, [key, { bit = 0 }]) => word | (set[key as ParameterName] << bit),
    0,
  );
}

export function unpacked(group: Readonly<Record<string, Field>>, word: number): Partial<ParameterSet> {
  return Object.fromEntries(
    fieldsOf({ fields: group }).map(([key, { bit = 0, width = 1 }]) => [
      key,
      (word >> bit) & (2 ** width - 1),
    ]),
  );
}

export function flawOfReference(rpm: number): string | undefined {
  return rpm > 0 && rpm < Infinity ? undefined : `${REFERENCE.name} is ${rpm}, expected more than 0`;
}
