/** The encoder profile as Heidenhain's manual has it. */
import { MILLISECOND } from "../../../../time/clock.js";
import { field, type Field, type RecordLayout } from "../../description/record.js";
import { Usi } from "../../stack/diagnosis.js";
import { speedUnitField, type Dialect, type ErrorForm, type SpeedUnit } from "../profile/dialect.js";
import { CONTROL, FUNCTIONS, PARAMETER_RECORD, REFERENCE, TOLERATED } from "../profile/parameters.js";
import { TELEGRAMS, type Telegram } from "../../description/telegrams.js";

/** The sensing element, in an encoder or behind a gateway. */
export interface Element {
  /** On a linear scale, `units` is the step in nanometres. */
  readonly units: number;
  readonly range: number;
  /** A linear scale has none. */
  readonly revolutions?: number;
}

/** A position of more than 31 bits needs a telegram with XIST3 (Heidenhain 8.10.2). */
export const isWide = ({ range }: Element): boolean => range > 2 ** 31;

const steps = (name: string, milliseconds: number, pnu: number, times?: number): SpeedUnit => {
  const window = milliseconds * MILLISECOND;
  return { name, window, measure: { per: window, times }, pnu };
};
const rpm = (name: string, milliseconds: number): SpeedUnit => ({
  name,
  window: milliseconds * MILLISECOND,
  measure: "rpm",
  pnu: 3,
});

/** The speed units follow Heidenhain's tables 62 and 63. */
const LINEAR_UNITS = {
  0: steps("steps/s", 200, 0, 5),
  1: steps("steps/100 ms", 100, 1),
  2: steps("steps/10 ms", 10, 2),
};
const ROTARY_UNITS: Dialect["speedUnits"] = {
  ...LINEAR_UNITS,
  3: rpm("rpm", 200),
  8: { name: "N2/N4 normalized", window: 10 * MILLISECOND, measure: "normalised", pnu: 4 },
};
const GATEWAY_UNITS = {
  ...ROTARY_UNITS,
  ...Object.fromEntries([200, 100, 80, 60, 40].map((time, i) => [3 + i, rpm(`rpm over ${time} ms`, time)])),
};

const WITH_ACCELERATION: Telegram = {
  ...TELEGRAMS[83],
  number: 59000,
  inputs: [...TELEGRAMS[83].inputs, "ACC_B"],
  presetNeedsXist1: true,
  hasFineRates: true,
};
const SIMPLIFIED: Telegram = { ...TELEGRAMS[86], number: 59001, isAbsolute: false, presetNeedsXist1: true };

/** The codes follow Heidenhain's tables 40 and 42. In V4.2 an error's bit is the low byte of its alarm. */
const error = (code: number, alarm: number, bitInV41 = 0, usi = Usi.channel): ErrorForm => ({
  code,
  bit: 2 ** (alarm & 0xff),
  bitInV41,
  alarm: { priority: "low", usi, code: alarm },
});

export function heidenhainDialect(element: Element, isGateway: boolean, hasSignOfLife: boolean): Dialect {
  const { revolutions } = element;
  const isRotary = revolutions !== undefined;
  const speedUnits = isRotary ? (isGateway ? GATEWAY_UNITS : ROTARY_UNITS) : LINEAR_UNITS;
  const telegrams = telegramsFor(element, isGateway);
  return {
    telegrams,
    record: recordFor(element, speedUnits, telegrams.includes(WITH_ACCELERATION)),
    recordSetsControl: false,
    // See Heidenhain's tables 34 and 38.
    unsupportedBits: { STW2_ENC: 0x0080, G1_STW: 0x00ff },
    nameplate: element,
    flawOfScaling: isRotary
      ? (units, range) =>
          range > units * revolutions
            ? `the total measuring range is ${range}, expected at most ${units} units times ${revolutions} revolutions`
            : undefined
      : undefined,
    xist1: "wraps",
    repeatsXist3: false,
    acknowledgement: "level",
    unparking: 500 * MILLISECOND,
    speedUnits,
    finestSpeed: isRotary ? 2 ** 19 : Infinity,
    // With scaling, the speed comes from the scaled position (Heidenhain 8.13, last note).
    scalesSpeed: true,
    signOfLife: { isWatched: hasSignOfLife, neverChecked: [0xffff], isRecordedInV42: true },
    errors: {
      position: error(0x0001, 0x9100, 0x01, isGateway ? Usi.extendedChannel : Usi.channel),
      memory: error(0x1001, 0x9116, 0x20),
      parameter: error(0x0f01, 0x9105, 0x10),
      command: { ...error(0x0f01, 0x910f), isWarning: true },
      signOfLife: error(0x0f02, 0x910b),
    },
    alarmInvalidatesInputs: false,
    pnus: {
      groups: ["station", "wide"],
      formats: "type",
      access: [39, 1000],
      device: [0, 1],
      object: [7011, 0x8000],
      firmwareDate: [2020, 101],
      sensorFormat: {
        header: 0x5111,
        type: 0x8000_0002 + (isRotary ? 0 : 1) + (isWide(element) ? 4 : 0),
        validBits: 0x8000_0000,
        revolutions: "nameplate",
        size: 11,
      },
      // See Heidenhain's table 81.
      unprotected: [971, 972, 65005],
      // Heidenhain 7.4.19 gives this header, although V4.2 has more elements.
      statusHeader: 0x000c_0101,
      refusedReset: 0,
      showsAlarmChannel: true,
      hasOperatingTime: true,
    },
  };
}

/** See Heidenhain's table 9, 5.8 and 8.10.2. */
function telegramsFor(element: Element, isGateway: boolean): Dialect["telegrams"] {
  if (isWide(element)) return [TELEGRAMS[84], TELEGRAMS[88]];
  const others = ([82, 83, 86, 87, 88, 89] as const).map((number) => TELEGRAMS[number]);
  return [
    TELEGRAMS[81],
    ...others,
    ...(isGateway && element.revolutions ? [WITH_ACCELERATION] : []),
    SIMPLIFIED,
  ];
}

/** The manual gives no layout, so this one extends TR's. */
function recordFor(
  { units, range, revolutions }: Element,
  speedUnits: Dialect["speedUnits"],
  hasAcceleration: boolean,
): RecordLayout {
  const scaled = (offset: number, name: string, most: number, about?: string): Field =>
    field(
      offset,
      name,
      "u64",
      revolutions ? { default: most, limits: [1, most], about } : { default: most, about: "Ignored." },
    );
  return {
    ...PARAMETER_RECORD,
    size: 30,
    fields: {
      ...FUNCTIONS,
      // As delivered, XIST1 equals XIST2 (Heidenhain 5.15).
      presetSparesXist1: { ...FUNCTIONS.presetSparesXist1, default: 0 },
      units: scaled(1, "Measuring units per revolution", units),
      range: scaled(
        9,
        "Total measuring range",
        range,
        "Unless it is the units times 1, 2, 4 and so on, the position stops at its end.",
      ),
      tolerated: { ...TOLERATED, about: "Not in V4.1, where PNU 925 begins at 1." },
      speedUnit: speedUnitField(speedUnits, revolutions ? 3 : 0),
      reference: REFERENCE,
      ...CONTROL,
      isV42: field(28, "Encoder profile", "u8", { default: 1, choices: { 0: "V4.1", 1: "V4.2" } }),
      signAndMagnitude: field(29, "Number format of telegram 59000", "u8", {
        default: 0,
        choices: { 0: "signed", 1: "sign bit and magnitude" },
        about: hasAcceleration ? undefined : "Ignored.",
      }),
    },
  };
}
