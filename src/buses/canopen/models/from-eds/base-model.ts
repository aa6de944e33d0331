/** Works out which of our models a vendor's file describes, and with what nameplate. */
import { UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { clamp, greatestCommonDivisor } from "../../../../base/math.js";
import { LARGEST } from "../../../../device/nameplate.js";
import type { Resolution } from "../../../../encoder/channel.js";
import { MOST_MAGNETS } from "../../../../sensor/sensor.js";
import { EncoderType, PROFILE } from "../../description/profile.js";
import { edsNumber } from "../../description/values.js";
import { cia406, DEFAULT_RESOLUTION, DEFAULT_REVOLUTIONS } from "../cia406.js";
import { DEFAULT_STEP, linear } from "../linear.js";
import type { Model } from "../model.js";
import type { Nameplate } from "../nameplate.js";
import { TR_RESOLUTIONS, TR_VENDOR_ID, trC582 } from "../tr-c582/model.js";
import type { VendorFile } from "./vendor-file.js";

const OPTION_OBJECTS = [
  [0x2500_00, "ssi"],
  [0x2510_00, "preset-inputs"],
  [0x2520_00, "incremental"],
  [0x2530_00, "display"],
] as const;

/** `given` overrides the file. */
export function baseModel(file: VendorFile, given: Nameplate): Model {
  const encoderType = encoderTypeOf(file);
  const nameplate = { ...identityIn(file), ...given };
  if (isLinear(file, encoderType)) return linear({ ...rodIn(file, given), ...nameplate });
  const resolution = given.resolution ?? resolutionIn(file);
  const singleTurn =
    given.singleTurn ??
    (given.revolutions === undefined &&
      encoderType === EncoderType.singleTurn &&
      (file.number(0x6502_00) ?? 0) <= 1);
  if (isC582(file, resolution)) {
    const options = OPTION_OBJECTS.filter(
      ([address]) => file.entry(address) && file.number(address) !== 0,
    ).map(([, option]) => option);
    return trC582({ options, ...nameplate, resolution, singleTurn });
  }
  const revolutions = singleTurn ? 1 : (given.revolutions ?? revolutionsIn(file, resolution));
  const model = cia406({ ...nameplate, resolution, singleTurn, revolutions });
  if ((given.resolution ?? given.revolutions ?? given.singleTurn) !== undefined) return model;
  const element = elementForLimits(file, resolution, revolutions, singleTurn);
  return { ...model, resolution: element, nominalResolution: model.resolution };
}

/** The defaults of 6001h and 6002h are often far below their limits. The element must be good for those. */
function elementForLimits(
  file: VendorFile,
  resolution: number,
  revolutions: number,
  singleTurn: boolean,
): Resolution {
  const restored = file.withDefaultValues(() => true);
  const stated = restored.positive(0x6001_00) ?? Infinity;
  const restoredSteps = stated <= LARGEST.resolution ? stated : resolution;
  const finest = Math.min(Math.max(file.highLimit(0x6001_00) ?? 0, restoredSteps), LARGEST.resolution);
  // A whole multiple, so that the default scaling reads as it would without, and so does that after a DCF's "load".
  const grain = restoredSteps > resolution ? commonMultiple(resolution, restoredSteps) : resolution;
  const stepsPerUnit = grain * Math.max(1, Math.ceil(finest / grain));
  const isStated = singleTurn || file.positive(0x6502_00) !== undefined;
  const lengths = [
    (file.highLimit(0x6002_00) ?? 0) / stepsPerUnit,
    file.isConfigured ? (restored.positive(0x6002_00) ?? 0) / restoredSteps : 0,
  ];
  const longest = isStated ? 0 : Math.ceil(Math.max(...lengths));
  return { stepsPerUnit, revolutions: clamp(longest, revolutions, LARGEST.revolutions) };
}

/** The least, or just `a` where no element is that fine. */
function commonMultiple(a: number, b: number): number {
  const least = (a / Number(greatestCommonDivisor(BigInt(a), BigInt(b)))) * b;
  return least <= LARGEST.resolution ? least : a;
}

/** `undefined` where 1000h does not tell. A file of another profile is refused. */
function encoderTypeOf(file: VendorFile): number | undefined {
  const deviceType = file.number(0x1000_00) ?? 0;
  const profile = deviceType & 0xffff;
  const hasPosition = file.has(0x6004) || file.has(0x6008) || (file.has(0x6020) && file.has(0x6500));
  if (profile === PROFILE) return deviceType >>> 16 || undefined;
  if (profile === 0 && hasPosition) return undefined;
  const line = file.entry(0x1000_00)?.line;
  const cause =
    profile === 0
      ? "1000h names no profile, and there is no position value (6004h or 6020h)"
      : `1000h is ${hex(deviceType >>> 0, 8)}h, a device of profile CiA ${profile}`;
  throw new UsageError(
    `${line ? `line ${line}: ` : ""}${cause}; only encoders of profile CiA ${PROFILE} can be simulated`,
  );
}

function isLinear(file: VendorFile, encoderType: number | undefined): boolean {
  if (encoderType === undefined) return file.has(0x6005) && !file.has(0x6001);
  // A redundant rotary encoder is a multi-sensor device too.
  if (encoderType === EncoderType.multiSensor)
    return file.has(0x6005) || !file.has(0x6001) || file.highestSubIndex(0x6020) > 2;
  return EncoderType.linear.some((type) => type === encoderType);
}

/** TR's own files for this family get TR's behaviour, which differs from the profile's on standard objects too. */
function isC582(file: VendorFile, resolution: number): boolean {
  const hasGear = [0x2000, 0x2001, 0x2002, 0x2003, 0x2004, 0x2007, 0x2008].every((index) => file.has(index));
  return (
    hasGear &&
    vendorIn(file) === TR_VENDOR_ID &&
    resolution >= TR_RESOLUTIONS[0] &&
    resolution <= TR_RESOLUTIONS[1]
  );
}

function vendorIn(file: VendorFile): number {
  return (file.number(0x1018_01) ?? edsNumber(file.description.info("vendornumber")) ?? 0) >>> 0;
}

function identityIn(file: VendorFile): Nameplate {
  const { description } = file;
  return {
    vendorId: vendorIn(file),
    productCode: (file.number(0x1018_02) ?? edsNumber(description.info("productnumber")) ?? 0) >>> 0,
    revision: (file.number(0x1018_03) ?? edsNumber(description.info("revisionnumber")) ?? 0) >>> 0,
    deviceName: file.text(0x1008_00) ?? description.info("productname"),
    hardwareVersion: file.text(0x1009_00),
    softwareVersion: file.text(0x100a_00),
  };
}

function resolutionIn(file: VendorFile): number {
  const stated = Math.max(file.positive(0x6501_00) ?? 0, file.positive(0x6001_00) ?? 0);
  const limit = Number(file.entry(0x6001_00)?.limits?.[1]);
  if (stated > 0 && stated <= LARGEST.resolution) return stated;
  const resolution = limit >= 1 && limit <= LARGEST.resolution ? Math.floor(limit) : DEFAULT_RESOLUTION;
  file.assume(`${resolution} steps per revolution (set --resolution)`);
  return resolution;
}

function revolutionsIn(file: VendorFile, resolution: number): number {
  const range = file.positive(0x6002_00) ?? 0;
  const stated = Math.max(file.positive(0x6502_00) ?? 0, Math.ceil(range / resolution));
  if (stated === 0) file.assume(`${DEFAULT_REVOLUTIONS} revolutions (set --revolutions)`);
  return Math.min(stated || DEFAULT_REVOLUTIONS, LARGEST.revolutions);
}

function rodIn(file: VendorFile, given: Nameplate): Nameplate {
  const magnets = given.magnets ?? clamp(file.highestSubIndex(0x6020), 1, MOST_MAGNETS);
  const step = file.measuringStep ?? DEFAULT_STEP;
  const stated = ((file.positive(0x6002_00) ?? 0) * step) / 1_000_000;
  if (stated >= 100 * magnets && stated <= LARGEST.length) return { magnets, length: stated };
  const length = Math.max(1000, 100 * magnets);
  if (given.length === undefined) file.assume(`a rod of ${length} mm (set --length)`);
  return { magnets, length };
}
