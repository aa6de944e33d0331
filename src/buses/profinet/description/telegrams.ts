/** The signals and telegrams of the encoder profile. */
import type { Signal } from "./description.js";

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
export const Status2 = { fault: 0x0008, warning: 0x0080, controlRequested: 0x0200 };
/** STW2_ENC and ZSW2_ENC have these bits in a telegram with no G1_STW. */
export const LoneControl = { preset: 0x0001 };
export const LoneStatus = { preset: 0x0001, positionValid: 0x0002, speedValid: 0x0004 };
/** The sign of life is in bits 12 to 15 of STW2_ENC and ZSW2_ENC (TR 8.3.1.13 and 8.3.1.14). */
export const SIGN_OF_LIFE_SHIFT = 12;

export const INPUTS = {
  ZSW2_ENC: { size: 2, bits: Status2 },
  G1_ZSW: { size: 2, bits: G1Status },
  G1_XIST1: { size: 4 },
  G1_XIST2: { size: 4 },
  G1_XIST3: { size: 8 },
  NIST_A: { size: 2, signed: true },
  NIST_B: { size: 4, signed: true },
  ACC_B: { size: 4, signed: true },
} satisfies Record<string, Omit<Signal, "name">>;

export const OUTPUTS = {
  STW2_ENC: { size: 2, bits: Control2 },
  G1_STW: { size: 2, bits: G1Control },
  // Each vendor has its own name for 31 bits and a trigger.
  G1_XIST_PRESET_A: { size: 4 },
  G1_XIST_PRESET_B: { size: 4 },
  G1_XIST_PRESET_B1: { size: 4 },
  G1_XIST_PRESET_C: { size: 8 },
} satisfies Record<string, Omit<Signal, "name">>;

export type InputName = keyof typeof INPUTS;
export type OutputName = keyof typeof OUTPUTS;

export interface Telegram {
  readonly number: number;
  readonly inputs: readonly InputName[];
  readonly outputs: readonly OutputName[];
  /** Its XIST1 is the position itself, whatever the parameters say of presets. */
  readonly isAbsolute?: boolean;
  /** It takes a preset only while presets affect XIST1. */
  readonly presetNeedsXist1?: boolean;
  /** Its rpm are in hundredths, and a parameter chooses how its rates show their sign. */
  readonly hasFineRates?: boolean;
}

const [STATUS, CONTROL] = [
  ["ZSW2_ENC", "G1_ZSW"],
  ["STW2_ENC", "G1_STW"],
] as const;
const controlled = (number: number, ...inputs: InputName[]): Telegram => ({
  number,
  inputs: [...STATUS, ...inputs],
  outputs: CONTROL,
});
const plain = (number: number, inputs: InputName[], ...outputs: OutputName[]): Telegram => ({
  number,
  inputs,
  outputs,
  isAbsolute: true,
});

export const TELEGRAMS = {
  81: controlled(81, "G1_XIST1", "G1_XIST2"),
  82: controlled(82, "G1_XIST1", "G1_XIST2", "NIST_A"),
  83: controlled(83, "G1_XIST1", "G1_XIST2", "NIST_B"),
  84: controlled(84, "G1_XIST3", "G1_XIST2", "NIST_B"),
  86: plain(86, ["G1_XIST1", "NIST_B"], "G1_XIST_PRESET_B"),
  87: plain(87, ["G1_XIST1"], "G1_XIST_PRESET_B"),
  88: plain(88, ["G1_XIST3", "NIST_B"], "G1_XIST_PRESET_C"),
  89: plain(89, ["ZSW2_ENC", "G1_XIST1", "NIST_B"], "STW2_ENC", "G1_XIST_PRESET_B1"),
};

export const hasControlWord = ({ outputs }: Telegram): boolean => outputs.includes("G1_STW");

export function signalsOf(telegram: Telegram): Record<"inputs" | "outputs", Signal[]> {
  const { inputs, outputs } = telegram;
  const lone: Partial<Record<InputName | OutputName, Pick<Signal, "bits">>> = hasControlWord(telegram)
    ? {}
    : {
        ZSW2_ENC: { bits: { ...Status2, ...LoneStatus } },
        STW2_ENC: { bits: { ...Control2, ...LoneControl } },
      };
  return {
    inputs: inputs.map((name) => ({ name, ...INPUTS[name], ...lone[name] })),
    outputs: outputs.map((name) => ({ name, ...OUTPUTS[name], ...lone[name] })),
  };
}
