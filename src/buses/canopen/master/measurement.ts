/** Where an encoder of CiA 406 has its position, and how large a step is. */
import { BusError, isRefusal, unlessRefused } from "../../../fieldbus/master/error.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import type { Task } from "../../../time/task.js";
import { isLinear, Operating, PROFILE, profileOf, type VendorGear } from "../description/profile.js";
import { abortCode } from "../stack/abort.js";
import type { Address } from "../stack/dictionary/address.js";
import type { RemoteDictionary } from "./remote-dictionary.js";
import type { SdoClient } from "./sdo-client.js";

const Channel = {
  standard: { position: 0x6004_00, preset: 0x6003_00 },
  highPrecision: { position: 0x6008_00, preset: 0x6009_00 },
  firstSensor: { position: 0x6020_01, preset: 0x6010_01 },
};
const Entry = {
  operating: 0x6000_00,
  unitsPerRevolution: 0x6001_00,
  range: 0x6002_00,
  positionStep: 0x6005_01,
  resolution: 0x6501_00,
  revolutions: 0x6502_00,
};
const ABSENT = [abortCode("no-object"), abortCode("no-sub-index")];
const FULL_RANGE = 2 ** 32;
const NANOMETRES_PER_MILLIMETRE = 1e6;
export const LARGEST_POSITION = 8;

export interface Measurement {
  readonly position: Address;
  readonly preset: Address;
  readonly scale: Scale | undefined;
}

export function* readMeasurement({ sdo, deviceType, description }: RemoteDictionary): Task<Measurement> {
  // Other profiles give the same indices other meanings.
  const profile = profileOf(deviceType);
  if (profile !== PROFILE && profile !== 0)
    throw new BusError("refused", `node ${sdo.nodeId} is no encoder: 1000h names the profile ${profile}`);
  const geared = description?.gear && (yield* gearScale(sdo, description.gear));
  const scale = geared ?? (yield* isLinear(deviceType) ? linearScale(sdo) : rotaryScale(sdo));
  const { standard, highPrecision, firstSensor } = Channel;
  const isWide = scale?.unit === "revolution" && (scale.range ?? Infinity) > FULL_RANGE;
  for (const channel of isWide
    ? [highPrecision, standard, firstSensor]
    : [standard, highPrecision, firstSensor]) {
    if (!(yield* exists(sdo, channel.position))) continue;
    const isCut = isWide && channel !== highPrecision;
    return { ...channel, scale: scale && isCut ? { ...scale, range: FULL_RANGE } : scale };
  }
  throw new BusError("refused", `node ${sdo.nodeId} has no position: it lacks 6004h, 6008h and 6020h`);
}

function* exists(sdo: SdoClient, address: Address): Task<boolean> {
  try {
    yield* sdo.upload(address, { largest: LARGEST_POSITION });
    return true;
  } catch (error) {
    if (isRefusal(error) && ABSENT.includes(error.code ?? 0)) return false;
    throw error;
  }
}

/** A 0 is no size, so it counts as missing. */
function* sizeIn(sdo: SdoClient, address: Address, bytes?: number): Task<number | undefined> {
  return (yield* unlessRefused(sdo.unsigned(address, bytes))) || undefined;
}

function* isScaled(sdo: SdoClient): Task<boolean> {
  const operating = yield* unlessRefused(sdo.unsigned(Entry.operating, 2));
  return operating === undefined || (operating & Operating.scaling) !== 0;
}

function* rotaryScale(sdo: SdoClient): Task<Scale | undefined> {
  const scaled = yield* isScaled(sdo);
  const units = scaled ? yield* sizeIn(sdo, Entry.unitsPerRevolution) : undefined;
  const stepsPerUnit = units ?? (yield* sizeIn(sdo, Entry.resolution));
  if (!stepsPerUnit) return undefined;
  const stated = scaled ? yield* unlessRefused(sdo.unsigned(Entry.range)) : undefined;
  if (stated) return { unit: "revolution", stepsPerUnit, range: stated };
  const physical = stepsPerUnit * ((yield* sizeIn(sdo, Entry.revolutions, 2)) ?? 0);
  // A range of 0 is one that does not fit the object.
  const range = stated === 0 && physical < FULL_RANGE ? undefined : physical || undefined;
  return { unit: "revolution", stepsPerUnit, range };
}

function* linearScale(sdo: SdoClient): Task<Scale | undefined> {
  const set = (yield* isScaled(sdo)) ? yield* sizeIn(sdo, Entry.positionStep) : undefined;
  const step = set ?? (yield* sizeIn(sdo, Entry.resolution));
  return step ? { unit: "millimetre", stepsPerUnit: NANOMETRES_PER_MILLIMETRE / step } : undefined;
}

/** `undefined` while the profile's objects scale the position. */
function* gearScale(sdo: SdoClient, gear: VendorGear): Task<Scale | undefined> {
  if ((yield* sizeIn(sdo, gear.mode, 2)) !== 1) return undefined;
  const range = (yield* sizeIn(sdo, gear.range)) ?? FULL_RANGE;
  const revolutions =
    ((yield* sizeIn(sdo, gear.numerator)) ?? 1) / ((yield* sizeIn(sdo, gear.denominator)) ?? 1);
  return { unit: "revolution", stepsPerUnit: range / revolutions, range };
}
