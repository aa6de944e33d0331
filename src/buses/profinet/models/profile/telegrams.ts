/** The signals and telegrams of the encoder profile. */
import type { Signal } from "../declaration.js";

export const G1Control = {
  relative: 0x0800,
  preset: 0x1000,
  absolute: 0x2000,
  park: 0x4000,
  acknowledge: 0x8000,
};
export const G1Status = {
  acknowledging: 0x0800,
  preset: 0x1000,
  absolute: 0x2000,
  parked: 0x4000,
  error: 0x8000,
};
export const Control2 = { byPlc: 0x0400 };
export const Status2 = { fault: 0x0008, controlRequested: 0x0200 };
/** In both second words. */
export const SIGN_OF_LIFE_SHIFT = 12;

export const INPUTS = {
  ZSW2_ENC: { size: 2, bits: Status2 },
  G1_ZSW: { size: 2, bits: G1Status },
  G1_XIST1: { size: 4 },
  G1_XIST2: { size: 4 },
  G1_XIST3: { size: 8 },
  NIST_A: { size: 2, signed: true },
  NIST_B: { size: 4, signed: true },
} satisfies Record<string, Omit<Signal, "name">>;

export const OUTPUTS = {
  STW2_ENC: { size: 2, bits: Control2 },
  G1_STW: { size: 2, bits: G1Control },
  G1_XIST_PRESET_A: { size: 4 },
} satisfies Record<string, Omit<Signal, "name">>;

export type InputName = keyof typeof INPUTS;
export type OutputName = keyof typeof OUTPUTS;

export interface Telegram {
  readonly number: number;
  readonly inputs: readonly InputName[];
  readonly outputs: readonly OutputName[];
}

const telegram = (
  number: number,
  inputs: readonly InputName[],
  outputs: readonly OutputName[],
): Telegram => ({ number, inputs, outputs });

export const TELEGRAMS = {
  81: telegram(81, ["ZSW2_ENC", "G1_ZSW", "G1_XIST1", "G1_XIST2"], ["STW2_ENC", "G1_STW"]),
  82: telegram(82, ["ZSW2_ENC", "G1_ZSW", "G1_XIST1", "G1_XIST2", "NIST_A"], ["STW2_ENC", "G1_STW"]),
  83: telegram(83, ["ZSW2_ENC", "G1_ZSW", "G1_XIST1", "G1_XIST2", "NIST_B"], ["STW2_ENC", "G1_STW"]),
  84: telegram(84, ["ZSW2_ENC", "G1_ZSW", "G1_XIST3", "G1_XIST2", "NIST_B"], ["STW2_ENC", "G1_STW"]),
  86: telegram(86, ["G1_XIST1", "NIST_B"], ["G1_XIST_PRESET_A"]),
  87: telegram(87, ["G1_XIST1"], ["G1_XIST_PRESET_A"]),
};
