/** What each bit of the cyclic data means: TR's manual, 8.3.1 and 8.4, and Heidenhain's, 5.17 to 5.23. */
import type { Meanings } from "../../../base/bytes.js";
import type {
  Control2,
  G1Control,
  G1Status,
  InputName,
  LoneControl,
  LoneStatus,
  OutputName,
  Status2,
} from "./telegrams.js";
import type { Control, PresetControl, PresetStatus, Status } from "./tr-profile.js";

const TRIGGERED_PRESET = "A preset value in bits 0 to 30. The rising edge of bit 31 sets it.";

export const SIGNAL_MEANINGS: Readonly<Record<InputName | OutputName, string>> = {
  STW2_ENC: "The encoder's control word.",
  ZSW2_ENC: "The encoder's status word.",
  G1_STW: "The sensor's control word.",
  G1_ZSW: "The sensor's status word.",
  G1_XIST1: "The position. Beside G1_STW, a parameter decides whether presets move it.",
  G1_XIST2: "An error code while G1_ZSW has bit 15, and the absolute position while it has bit 13.",
  G1_XIST3: "The absolute position.",
  NIST_A: "The speed, in the unit that the parameters choose.",
  NIST_B: "The speed, in the unit that the parameters choose.",
  ACC_B: "The acceleration.",
  G1_XIST_PRESET_A: TRIGGERED_PRESET,
  G1_XIST_PRESET_B: TRIGGERED_PRESET,
  G1_XIST_PRESET_B1: "A preset value. The rising edge of STW2_ENC bit 0 sets it.",
  G1_XIST_PRESET_C: "A preset value in bits 0 to 62. The rising edge of bit 63 sets it.",
};

export const CONTROL_2_MEANINGS: Meanings<typeof Control2 & typeof LoneControl> = {
  preset: "Only in telegram 89: the rising edge presets to G1_XIST_PRESET_B1.",
  byPlc: "The PLC is in control. Without it G1_STW counts as 0, except in V3.1 mode.",
};

export const STATUS_2_MEANINGS: Meanings<typeof Status2 & typeof LoneStatus> = {
  preset: "Only in telegram 89: the preset is done.",
  positionValid: "Only in telegram 89: the position is valid.",
  speedValid: "Only in telegram 89: the speed is valid.",
  fault: "The cause of an error is present. The bit falls with the cause.",
  warning: "Only Heidenhain: the cause of a warning is present.",
  controlRequested: "The encoder asks the PLC to take control. It is 0 in V3.1 mode.",
};

export const G1_CONTROL_MEANINGS: Meanings<typeof G1Control> = {
  relative: "A preset adds its value to the position. With 0 it replaces the position.",
  preset: "The rising edge presets, with the value of PNU 65000 or 65002.",
  absolute: "Asks for the absolute position in G1_XIST2.",
  park: "Parks the sensor, which then gives no position and reports no error.",
  acknowledge: "Ends the errors whose cause is gone: TR on the rising edge, Heidenhain while it is set.",
};

export const G1_STATUS_MEANINGS: Meanings<typeof G1Status> = {
  acknowledging: "The encoder has seen G1_STW bit 15.",
  preset: "The preset is done. The bit falls with G1_STW bit 12.",
  absolute: "G1_XIST2 holds the absolute position.",
  parked: "The sensor is parked.",
  error: "G1_XIST2 holds an error code. The bit stays until the error is acknowledged.",
};

export const TR_CONTROL_MEANINGS: Meanings<typeof Control> = {
  acknowledge: "The rising edge ends the errors whose cause is gone.",
};

export const TR_STATUS_MEANINGS: Meanings<typeof Status> = {
  position: "The position is missing or invalid.",
  memory: "The encoder cannot read or write its memory.",
  parameter: "A parameter is not valid.",
  preset: "A preset value was outside the measuring range.",
  fatal: "An error with no bit of its own. The model never sets it.",
  well: "The encoder works, even if an error still waits for its acknowledgement.",
  anyError: "One of bits 0 to 4 is set.",
};

export const TR_PRESET_CONTROL_MEANINGS: Meanings<typeof PresetControl> = {
  preset: "The rising edge makes the preset value the position.",
  setK0: "The rising edge puts the zero pulse K0 as many pulses ahead as the preset value says.",
};

export const TR_PRESET_STATUS_MEANINGS: Meanings<typeof PresetStatus> = {
  done: "The preset is done. The bit falls with bit 0 of the control byte.",
  outOfRange: "The value was outside the measuring range. A control byte of 0 clears the bit.",
};
