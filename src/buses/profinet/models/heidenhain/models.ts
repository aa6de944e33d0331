/** Heidenhain's rotary encoders with PROFINET, and its gateway for EnDat encoders. */
import { at, UsageError } from "../../../../base/errors.js";
import { parseInteger } from "../../../../base/parse.js";
import { FINEST_ELEMENT } from "../../../../device/nameplate.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import { ACCESS_POINT_MODULE, type ProfinetModel } from "../declaration.js";
import { identityFrom, rotaryElement, type ProfinetNameplate } from "../nameplate.js";
import { encoderProfile } from "../profile/module.js";
import { heidenhainDialect, isWide, type Element } from "./dialect.js";

const VENDOR_ID = 0x01b2;
const Modules = { singleTurnOrLinear: 0x101, multiTurn: 0x102 };
const ProfileType = { singleTurn: 0, multiTurn: 1, linear: 7 };
const ROTARY_LIMITS = { resolution: [2, FINEST_ELEMENT], revolutions: 4096, bits: 37 } as const;
const LINEAR = { step: 10, usualBits: 31, mostBits: 48 };
const NANOMETRES_IN_A_MILLIMETRE = 1_000_000;
const ROTARY_VARIANTS = ["resolution", "singleTurn", "revolutions"];

type SensingElement = Pick<ProfinetModel, "geometry" | "resolution" | "variants" | "storedScale"> & {
  readonly element: Element;
};

export function heidenhainEncoder(nameplate: ProfinetNameplate): ProfinetModel {
  return heidenhain(nameplate, rotary(nameplate), {
    name: "heidenhain-profinet",
    kind: "Encoder",
    deviceId: 1,
    hasEndat: false,
  });
}

/** With a length, the encoder behind the gateway is linear. */
export function heidenhainGateway(nameplate: ProfinetNameplate): ProfinetModel {
  if (nameplate.length === undefined && nameplate.positionBits !== undefined)
    throw new UsageError("position-bits is for a linear encoder; give its length too");
  const sensing =
    nameplate.length === undefined
      ? { ...rotary(nameplate), variants: [...ROTARY_VARIANTS, "length"] }
      : linear(nameplate, nameplate.length);
  return heidenhain(nameplate, sensing, {
    name: "heidenhain-gateway",
    kind: "Gateway",
    deviceId: 2,
    hasEndat: true,
  });
}

function rotary(nameplate: ProfinetNameplate): SensingElement {
  const resolution = rotaryElement(nameplate, ROTARY_LIMITS);
  const { stepsPerUnit: units, revolutions } = resolution;
  return {
    geometry: { kind: "rotary" },
    resolution,
    variants: ROTARY_VARIANTS,
    element: { units, range: units * revolutions, revolutions },
  };
}

function linear(
  { resolution: step = LINEAR.step, positionBits }: ProfinetNameplate,
  length: number,
): SensingElement {
  if (NANOMETRES_IN_A_MILLIMETRE % step !== 0)
    throw new UsageError(
      `resolution: expected a step of 1 to ${NANOMETRES_IN_A_MILLIMETRE} nm that goes into a millimetre, such as 1, 5, 10 or 50, got ${step}`,
    );
  const stepsPerUnit = NANOMETRES_IN_A_MILLIMETRE / step;
  const needed = Math.ceil(Math.log2(Math.floor(length * stepsPerUnit) + 1));
  const bits = at("position-bits", () =>
    parseInteger(positionBits ?? Math.max(needed, LINEAR.usualBits), needed, LINEAR.mostBits),
  );
  return {
    geometry: { kind: "linear", length, magnets: 1 },
    resolution: { stepsPerUnit },
    storedScale: `${step} nm in ${bits} bits`,
    variants: ["resolution", "length", "positionBits"],
    element: { units: step, range: 2 ** bits },
  };
}

function heidenhain(
  nameplate: ProfinetNameplate,
  { element, ...sensing }: SensingElement,
  { name, kind, deviceId, hasEndat }: { name: string; kind: string; deviceId: number; hasEndat: boolean },
): ProfinetModel {
  const type =
    element.revolutions === undefined ? "linear" : element.revolutions > 1 ? "multiTurn" : "singleTurn";
  const profile = encoderProfile(
    type === "multiTurn" ? Modules.multiTurn : Modules.singleTurnOrLinear,
    heidenhainDialect(element, hasEndat, nameplate.signOfLife ?? false),
  );
  const limitation = isWide(element)
    ? `a position of ${Math.ceil(Math.log2(element.range))} bits needs XIST3`
    : "84 needs more than 31 bits, and 59000 a gateway with a rotary encoder";
  return {
    ...sensing,
    name,
    vendorName: "HEIDENHAIN",
    family: "HEIDENHAIN PROFINET Encoders",
    fileName: `JH-PN-${kind}`,
    identity: identityFrom(nameplate, {
      vendorId: VENDOR_ID,
      deviceId,
      stationType: `HEIDENHAIN ${kind}`,
      orderId: `PROFINET ${kind}`,
      hardwareRevision: 0,
      softwareVersion: [1, 0, 0],
      profileId: PROFILE_ID,
      profileType: ProfileType[type],
    }),
    ratings: { topSpeed: Infinity, temperatures: [-Infinity, Infinity] },
    accessPoint: ACCESS_POINT_MODULE,
    modules: [
      { ...profile, name: type === "multiTurn" ? "EO Multiturn" : "EO Singleturn/Linear", limitation },
    ],
    hasPresetInputs: false,
    hasEndat,
    // See Heidenhain's table 5.
    errorLeds: {
      position: "red",
      memory: "red",
      signOfLife: "red",
      command: "orange",
      parameter: "blinking",
    },
  };
}
