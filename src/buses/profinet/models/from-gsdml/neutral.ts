/** An encoder of the profile's V4.2, without any vendor's habits. It is beneath a file for which no model is given. */
import { clamp } from "../../../../base/math.js";
import { FINEST_ELEMENT } from "../../../../device/nameplate.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import { field, type Field } from "../../description/record.js";
import { TELEGRAMS } from "../../description/telegrams.js";
import { ACCESS_POINT_MODULE, type ProfinetModel } from "../declaration.js";
import { heidenhainDialect } from "../heidenhain/dialect.js";
import { rotaryElement, type ProfinetNameplate } from "../nameplate.js";
import { speedUnitField, type Dialect } from "../profile/dialect.js";
import { encoderProfile } from "../profile/module.js";
import { CONTROL, FUNCTIONS, PARAMETER_RECORD, REFERENCE, TOLERATED } from "../profile/parameters.js";
import { SPEED_UNITS } from "../tr/dialect.js";

const LIMITS = { resolution: [2, FINEST_ELEMENT], revolutions: 2 ** 24, bits: 48 } as const;

/** The scaling that a module of the file has by default. */
export interface Defaults {
  readonly units?: number;
  readonly range?: number;
}

/** The smallest element that has the default scaling, as far as the flags leave it open. */
function elementFor(nameplate: ProfinetNameplate, { units, range }: Defaults): ProfinetNameplate {
  const { resolution = units && clamp(Math.round(units), ...LIMITS.resolution), singleTurn } = nameplate;
  if (singleTurn || nameplate.revolutions !== undefined || !units || !range || !resolution)
    return { ...nameplate, resolution };
  const mostBits = Math.min(Math.log2(LIMITS.revolutions), Math.floor(LIMITS.bits - Math.log2(resolution)));
  return { resolution, revolutions: 2 ** clamp(Math.ceil(Math.log2(range / units)), 0, mostBits) };
}

export function neutralEncoder(nameplate: ProfinetNameplate, defaults: Defaults = {}): ProfinetModel {
  const element = rotaryElement(elementFor(nameplate, defaults), LIMITS);
  const { stepsPerUnit, revolutions } = element;
  return {
    name: "gsdml",
    vendorName: "",
    family: "",
    fileName: "",
    identity: {
      vendorId: 0,
      deviceId: 0,
      stationType: "Encoder",
      orderId: "",
      hardwareRevision: 1,
      softwareVersion: [1, 0, 0],
      profileId: PROFILE_ID,
      profileType: revolutions > 1 ? 1 : 0,
    },
    geometry: { kind: "rotary" },
    resolution: element,
    ratings: { topSpeed: Infinity, temperatures: [-Infinity, Infinity] },
    variants: ["resolution", "singleTurn", "revolutions"],
    accessPoint: ACCESS_POINT_MODULE,
    modules: [encoderProfile(0, neutralDialect(stepsPerUnit, revolutions, nameplate.signOfLife ?? false))],
    hasPresetInputs: false,
    hasEndat: false,
    errorLeds: { position: "red", memory: "red", signOfLife: "red", parameter: "blinking" },
  };
}

/** Error codes, alarms and PNUs are those of Heidenhain's manual, which has all of V4.2. */
function neutralDialect(units: number, revolutions: number, hasSignOfLife: boolean): Dialect {
  const range = units * revolutions;
  const scaled = (offset: number, name: string, most: number): Field =>
    field(offset, name, "u64", { default: most, limits: [1, most] });
  const { 81: usual, ...others } = TELEGRAMS;
  return {
    ...heidenhainDialect({ units, range, revolutions }, false, hasSignOfLife),
    telegrams: [usual, ...Object.values(others)],
    record: {
      ...PARAMETER_RECORD,
      size: 28,
      fields: {
        ...FUNCTIONS,
        units: scaled(1, "Measuring units per revolution", units),
        range: scaled(9, "Total measuring range", range),
        tolerated: TOLERATED,
        speedUnit: speedUnitField(SPEED_UNITS, 3),
        reference: REFERENCE,
        preset: field(23, "Preset value", "i32", { default: 0 }),
        ...CONTROL,
      },
    },
    unsupportedBits: undefined,
    wrapsAnyRange: true,
    xist1: "counts-on",
    repeatsXist3: true,
    acknowledgement: "edge",
    unparking: 0,
    speedUnits: SPEED_UNITS,
    finestSpeed: Infinity,
    scalesSpeed: false,
  };
}
