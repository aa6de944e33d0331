/** The bits of control word and status word, the numbers of the modes, and all three in words. */
import type { DriveMode, DriveState } from "./api.js";

export const Control = {
  /** In profile position it announces a set-point, in homing it starts the search, and in mode 7 it enables interpolation. */
  start: 0x0010,
  immediately: 0x0020,
  relative: 0x0040,
  faultReset: 0x0080,
  halt: 0x0100,
} as const;

export const Status = {
  voltageEnabled: 0x0010,
  remote: 0x0200,
  targetReached: 0x0400,
  limitActive: 0x0800,
  // Bits 12 and 13 have another meaning in each mode.
  setPointAcknowledged: 0x1000,
  standstill: 0x1000,
  homingAttained: 0x1000,
  followsTarget: 0x1000,
  followingError: 0x2000,
  homingError: 0x2000,
} as const;

/** The values of 6060h and 6061h. */
export const MODE_NAMES: ReadonlyMap<number, DriveMode> = new Map([
  [0, "no mode"],
  [1, "profile position"],
  [3, "profile velocity"],
  [4, "profile torque"],
  [6, "homing"],
  [7, "interpolated position"],
  [8, "cyclic position"],
  [9, "cyclic velocity"],
]);

export const STATE_BITS: Readonly<Record<DriveState, readonly [mask: number, bits: number]>> = {
  "not ready to switch on": [0x4f, 0x00],
  "switch on disabled": [0x4f, 0x40],
  "ready to switch on": [0x6f, 0x21],
  "switched on": [0x6f, 0x23],
  "operation enabled": [0x6f, 0x27],
  "quick stop active": [0x6f, 0x07],
  "fault reaction active": [0x4f, 0x0f],
  fault: [0x4f, 0x08],
};

export type DeviceCommand = "disable voltage" | "quick stop" | "shutdown" | "switch on" | "enable operation";

/** The first of bits 1, 2, 0 and 3 that is clear decides. "Disable operation" is the same word as "switch on". */
export function commandIn(controlWord: number): DeviceCommand {
  if (!(controlWord & 0b0010)) return "disable voltage";
  if (!(controlWord & 0b0100)) return "quick stop";
  if (!(controlWord & 0b0001)) return "shutdown";
  return controlWord & 0b1000 ? "enable operation" : "switch on";
}

export function describeControlWord(word: number): string {
  return [
    word & Control.faultReset ? "fault reset" : commandIn(word),
    ...namesOfBits(word, {
      "new set-point/start homing": Control.start,
      immediately: Control.immediately,
      relative: Control.relative,
      halt: Control.halt,
    }),
  ].join(", ");
}

export function describeStatusWord(word: number): string {
  const [state = "no valid state"] =
    Object.entries(STATE_BITS).find(([, [mask, bits]]) => (word & mask) === bits) ?? [];
  return [
    state,
    ...namesOfBits(word, {
      warning: 0x0080,
      "target reached": Status.targetReached,
      "limit active": Status.limitActive,
      "mode bit 12": 0x1000,
      "mode bit 13": 0x2000,
    }),
  ].join(", ");
}

/** A trace may show another maker's drive, which has these too. */
const OTHER_MODES: Readonly<Record<number, string>> = {
  2: "velocity",
  10: "cyclic torque",
};

export function describeMode(mode: number): string {
  return MODE_NAMES.get(mode) ?? OTHER_MODES[mode] ?? (mode < 0 ? "the maker's own" : "reserved");
}

function namesOfBits(word: number, bits: Readonly<Record<string, number>>): string[] {
  return Object.entries(bits).flatMap(([name, bit]) => (word & bit ? name : []));
}
