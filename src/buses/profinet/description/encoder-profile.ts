/** What a controller must know of the encoder profile beyond a GSDML. It is the same for every vendor. */
import type { PNU_TYPES } from "./profidrive.js";

export const Pnu = {
  telegram: 922,
  store: 971,
  reset: 972,
  sensorFormat: 979,
  stationName: 61000,
  preset: 65000,
  status: 65001,
  widePreset: 65002,
};
/** The values of PNU 972. */
export const Reset = { restart: 1, prepare: 2, activate: 100 };

/** A response may give only the size of a value (TR's manual, 8.3.4). These are not unsigned. */
export const TYPES_OF_PNUS: Readonly<Record<number, keyof typeof PNU_TYPES>> = {
  60000: "f32",
  65000: "i32",
  65001: "i32",
};

const FUNCTIONS = [
  "counterClockwise",
  "class4",
  "presetSparesXist1",
  "scaling",
  "alarmChannel",
  "newerThanV31",
];
const CONTROL = ["fromMemory", "protectsAll", "protectsStoring", "protectsReset"];

/** By the key of a field of record BF00h: the PNU that holds it too. A field of bits has the same bits there. */
export const PNUS_OF_FIELDS: Readonly<Record<string, number>> = {
  ...Object.fromEntries(FUNCTIONS.map((key) => [key, 65004])),
  ...Object.fromEntries(CONTROL.map((key) => [key, 65005])),
  units: 65006,
  range: 65007,
  tolerated: 925,
  reference: 60000,
  preset: Pnu.preset,
};
/** The same for fields of 64 bits. */
export const WIDE_PNUS_OF_FIELDS: Readonly<Record<string, number>> = { units: 65008, range: 65009 };

/** The bits of 65001[1] on which the position depends. */
export const POSITION_FUNCTIONS = {
  counterClockwise: 0x01,
  class4: 0x02,
  presetSparesXist1: 0x04,
  scaling: 0x08,
};

/** The codes in G1_XIST2. TR has 0001h for a memory error too. */
export const SENSOR_ERRORS: Readonly<Record<number, string>> = {
  0x0001: "position error",
  0x0f01: "command not supported",
  0x0f02: "sign-of-life error",
  0x1001: "memory error",
  0x1002: "parameter error",
  0x1003: "preset error",
};
