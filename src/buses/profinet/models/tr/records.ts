/** The records of the TR profile (TR 8.4). */
import { bits, field } from "../../description/record.js";
import { LEAST_STEPS } from "./dialect.js";

const numbered = (...names: string[]): Record<number, string> => Object.fromEntries(names.entries());
const UNUSED = "Without effect.";

export const MODULE_OPTIONS = {
  index: 1,
  name: "Options",
  size: 6,
  fields: {
    option1: field(0, "Option 1", "u16", { default: 0, about: UNUSED }),
    option2: field(2, "Option 2", "u32", { default: 0, about: UNUSED }),
  },
};

export const GEAR = {
  index: 3,
  name: "Position",
  size: 11,
  fields: {
    counterClockwise: bits(0, 0, "Rotational direction", {
      default: 0,
      choices: numbered("clockwise", "counter-clockwise"),
    }),
    range: field(1, "Measuring range", "u32", { default: 2 ** 24, limits: [LEAST_STEPS, 2 ** 30] }),
    numerator: field(5, "Revolutions numerator", "u32", { default: 4096, limits: [1, 256_000] }),
    denominator: field(9, "Revolutions denominator", "u16", { default: 1, limits: [1, 16_384] }),
  },
};

export const VELOCITY = {
  index: 4,
  name: "Velocity",
  size: 5,
  fields: {
    format: bits(0, 0, "Velocity format", {
      width: 2,
      default: 1,
      choices: numbered("rev/s x factor", "rev/min x factor", "rev/h x factor", "steps per integration time"),
    }),
    factor: field(1, "Velocity factor", "u16", { default: 1, limits: [1, 1000] }),
    integrationTime: field(3, "Velocity integration time", "u16", {
      default: 32,
      limits: [1, 1000],
      about: "In ms.",
    }),
  },
};

export const SSI = {
  index: 5,
  name: "SSI",
  size: 8,
  fields: {
    ssiCode: field(2, "SSI code", "u8", { default: 2, choices: numbered("gray", "binary", "gray cut") }),
    ssiBits: field(3, "SSI number of data bits", "u8", { default: 1, limits: [1, 63] }),
    ssiMonoTime: field(4, "SSI mono time", "u16", {
      default: 0,
      choices: numbered("20 us", "15 us", "50 us", "500 us"),
    }),
    ssiOutput: field(6, "SSI output", "u8", {
      default: 1,
      choices: { 1: "position", 2: "speed", 3: "position and speed" },
    }),
    ssiSpecialBit: field(7, "SSI special bit", "u8", { default: 0, about: UNUSED }),
  },
};

export const END_SWITCHES = { index: 6, name: "End switches", size: 18, fields: {} };

export const PRESET_SWITCHES = {
  index: 7,
  name: "Preset switches",
  size: 18,
  fields: {
    presetSwitch1: field(2, "Preset switch 1", "words", { default: 0, about: "Within the measuring range." }),
    presetSwitch2: field(10, "Preset switch 2", "words", {
      default: 0,
      about: "Within the measuring range.",
    }),
  },
};

export const INCREMENTAL = {
  index: 8,
  name: "Incremental",
  size: 12,
  fields: {
    phase: field(2, "Phase K1/K2", "u8", { default: 0, choices: numbered("K1 leads", "K1 lags") }),
    pulses: field(3, "Pulses per revolution", "u32", { default: 1024, limits: [4, 36_000] }),
    k0Condition: field(7, "K0 condition", "u8", {
      default: 0,
      choices: numbered("K1 high, K2 high", "K1 low, K2 high", "K1 high, K2 low", "K1 low, K2 low"),
    }),
    level: field(8, "Level", "u8", { default: 0, choices: numbered("RS-422", "push-pull") }),
    k0Length: field(9, "K0 length", "u8", {
      default: 0,
      choices: numbered("1/4 period", "1/2 period", "3/4 period", "1 period", "2 periods", "4 periods"),
    }),
  },
};
