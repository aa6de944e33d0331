/** The encoder profile as the C__582's manual has it, chapter 8.3. */
import { isPowerOfTwo } from "../../../../base/math.js";
import { plural } from "../../../../base/text.js";
import type { Resolution } from "../../../../encoder/channel.js";
import { MILLISECOND, SECOND } from "../../../../time/clock.js";
import { field } from "../../description/record.js";
import { Usi } from "../../stack/diagnosis.js";
import type { AlarmForm } from "../errors.js";
import { speedUnitField, type Dialect } from "../profile/dialect.js";
import { CONTROL, FUNCTIONS, PARAMETER_RECORD, REFERENCE, TOLERATED } from "../profile/parameters.js";
import { TELEGRAMS, type Telegram } from "../../description/telegrams.js";

export const LEAST_STEPS = 16;
const DEFAULT_UNITS = 8192;
const DEFAULT_RANGE = 2 ** 27;

/** TR's own alarms carry a code of 32 bits. */
export const makersAlarm = (code: number): AlarmForm => ({ priority: "high", usi: 0x5555, code });
const channelAlarm = (code: number): AlarmForm => ({ priority: "high", usi: Usi.channel, code });

const window = 32 * MILLISECOND;
export const SPEED_UNITS: Dialect["speedUnits"] = {
  0: { name: "steps/s", window, measure: { per: SECOND }, pnu: 0 },
  1: { name: "steps/100 ms", window, measure: { per: 100 * MILLISECOND }, pnu: 1 },
  2: { name: "steps/10 ms", window, measure: { per: 10 * MILLISECOND }, pnu: 2 },
  3: { name: "rpm", window, measure: "rpm", pnu: 3 },
  4: { name: "N2/N4 normalized", window, measure: "normalised", pnu: 4 },
};

export function trDialect(
  { stepsPerUnit: resolution, revolutions }: Required<Resolution>,
  hasSignOfLife: boolean,
): Dialect {
  const plain = [TELEGRAMS[86], TELEGRAMS[87]].map((each): Telegram => ({
    ...each,
    outputs: ["G1_XIST_PRESET_A"],
  }));
  return {
    telegrams: [TELEGRAMS[81], TELEGRAMS[82], TELEGRAMS[83], TELEGRAMS[84], ...plain],
    nameplate: { units: resolution, range: resolution * revolutions },
    record: {
      ...PARAMETER_RECORD,
      size: 28,
      fields: {
        ...FUNCTIONS,
        // The upper halves of both values, at bytes 1 and 9, are not supported (TR 8.3.3).
        units: field(5, "Measuring units per revolution", "u32", {
          default: Math.min(DEFAULT_UNITS, resolution),
          limits: [LEAST_STEPS, resolution],
        }),
        range: field(13, "Total measuring range", "u32", {
          default: DEFAULT_RANGE,
          limits: [LEAST_STEPS, 2 ** 32 - 1],
          about: `The units times 1, 2, 4 and so on, up to ${mostRevolutions(revolutions)}.`,
        }),
        tolerated: {
          ...TOLERATED,
          about: "Only in V3.1 mode; else PNU 925 begins at 1. 0 turns the check off.",
        },
        speedUnit: speedUnitField(SPEED_UNITS, 3),
        reference: REFERENCE,
        preset: field(23, "Preset value", "i32", { default: 0 }),
        ...CONTROL,
      },
    },
    recordSetsControl: true,
    flawOfScaling: (units, range) => flawOfRange(units, range, revolutions),
    xist1: "counts-on",
    repeatsXist3: true,
    acknowledgement: "edge",
    unparking: 0,
    speedUnits: SPEED_UNITS,
    finestSpeed: Infinity,
    scalesSpeed: false,
    signOfLife: { isWatched: hasSignOfLife, neverChecked: [0, 0xffff], isRecordedInV42: false },
    alarmInvalidatesInputs: true,
    errors: {
      position: { code: 0x0001, bit: 0x01, alarm: channelAlarm(0x900a), alarmMode: "v3.1" },
      memory: { code: 0x0001, bit: 0x20, alarm: channelAlarm(0x9000), alarmMode: "v3.1" },
      parameter: { code: 0x1002 },
      preset: { code: 0x1003 },
      signOfLife: { code: 0x0f02, alarm: makersAlarm(0x10), alarmMode: "newer" },
    },
    pnus: {
      groups: [],
      formats: "size",
      access: [1, 0],
      device: [0x0404],
      object: [0x0404, 0xc000],
      firmwareDate: [2020, 101],
      sensorFormat: { header: 0x5112, type: 0xc000_0002, validBits: 0, revolutions: "scaled", size: 31 },
      // TR 8.3.3.13 names no exception, but 8.3.2 keeps PNU 65005 adjustable.
      unprotected: [65005],
      statusHeader: 0x0012_0102,
      refusedReset: 20,
      showsAlarmChannel: false,
      hasOperatingTime: false,
    },
  };
}

/** TR 8.3.3.7.2 limits the range by the nameplate, yet its default needs more than 4096 revolutions. */
function mostRevolutions(revolutions: number): number {
  return revolutions === 1 ? 1 : Math.max(revolutions, DEFAULT_RANGE / DEFAULT_UNITS);
}

function flawOfRange(units: number, range: number, revolutions: number): string | undefined {
  const most = mostRevolutions(revolutions);
  if (!isPowerOfTwo(range / units))
    return `the total measuring range is ${range}, expected ${units} times a power of two; for any other take the TR profile`;
  if (range > units * most)
    return `the total measuring range is ${range}, expected at most ${units} units times ${plural(most, "revolution")}`;
  return undefined;
}
