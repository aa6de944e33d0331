/** The bits and numbers of TR's own profile: the C__582's manual, 8.4. */

export const PresetControl = { preset: 0x01, setK0: 0x80 };
export const PresetStatus = { done: 0x01, outOfRange: 0x80 };
export const Control = { acknowledge: 0x01 };
export const Status = {
  position: 0x01,
  memory: 0x02,
  parameter: 0x04,
  preset: 0x08,
  fatal: 0x10,
  well: 0x40,
  anyError: 0x80,
};
export const ERROR_BITS = {
  position: Status.position,
  memory: Status.memory,
  parameter: Status.parameter,
  preset: Status.preset,
  fatal: Status.fatal,
};
/** One revolution a second reads as this in the first three velocity formats. */
export const PER_REVOLUTION = [1, 60, 3600];
/** The record that presets the position (8.4.4). */
export const ADJUSTMENT_INDEX = 2;
