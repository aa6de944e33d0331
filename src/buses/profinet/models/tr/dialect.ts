/** The encoder profile as the C__582's manual has it, chapter 8.3. */
import { isPowerOfTwo } from "../../../../base/math.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { Usi } from "../../stack/diagnosis.js";
import type { AlarmForm } from "../errors.js";
import type { Dialect } from "../profile/dialect.js";
import {
  CONTROL,
  FUNCTIONS,
  PARAMETER_RECORD,
  REFERENCE,
  SpeedUnit,
  TOLERATED,
} from "../profile/parameters.js";
import { TELEGRAMS } from "../profile/telegrams.js";
import { field } from "../record.js";

export const LEAST_STEPS = 16;

/** TR's own alarms carry a code of 32 bits. */
export const makersAlarm = (code: number): AlarmForm => ({ priority: "high", usi: 0x5555, code });
const channelAlarm = (code: number): AlarmForm => ({ priority: "high", usi: Usi.channel, code });

export function trDialect(resolution: number, hasSignOfLife: boolean): Dialect {
  return {
    telegrams: [TELEGRAMS[81], TELEGRAMS[82], TELEGRAMS[83], TELEGRAMS[84], TELEGRAMS[86], TELEGRAMS[87]],
    record: {
      ...PARAMETER_RECORD,
      size: 28,
      fields: {
        ...FUNCTIONS,
        // Of both, the upper halves before them are not supported.
        units: field(5, "Measuring units per revolution", "u32", {
          default: Math.min(8192, resolution),
          limits: [LEAST_STEPS, resolution],
        }),
        range: field(13, "Total measuring range", "u32", {
          default: 2 ** 27,
          limits: [LEAST_STEPS, 2 ** 32 - 1],
          about: "The units times 1, 2, 4 and so on.",
        }),
        tolerated: TOLERATED,
        speedUnit: field(18, "Velocity measuring unit", "u8", {
          default: SpeedUnit.rpm,
          choices: { 0: "steps/s", 1: "steps/100 ms", 2: "steps/10 ms", 3: "rpm", 4: "N2/N4 normalized" },
        }),
        reference: REFERENCE,
        preset: field(23, "Preset value", "i32", { default: 0 }),
        ...CONTROL,
      },
    },
    flawOfScaling: (units, range) =>
      isPowerOfTwo(range / units)
        ? undefined
        : `the total measuring range is ${range}, expected ${units} times a power of two; for any other take the TR profile`,
    speedWindow: 32 * MILLISECOND,
    hasSignOfLife,
    errors: {
      position: { code: 0x0001, bit: 0x01, alarm: channelAlarm(0x900a), alarmMode: "v3.1" },
      memory: { code: 0x0001, bit: 0x20, alarm: channelAlarm(0x9000), alarmMode: "v3.1" },
      parameter: { code: 0x1002 },
      preset: { code: 0x1003 },
      signOfLife: { code: 0x0f02, alarm: makersAlarm(0x10), alarmMode: "newer" },
    },
    pnus: {
      deviceType: 0x0404,
      firmwareDate: [2020, 101],
      classes: 0xc000,
      sensorFormat: [0x5112, 0xc000_0002],
    },
  };
}
