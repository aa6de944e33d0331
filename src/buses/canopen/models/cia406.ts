import { at } from "../../../base/errors.js";
import { floorDivide, modulo } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import { LARGEST } from "../../../device/nameplate.js";
import type { Channel } from "../../../encoder/channel.js";
import { Operating } from "../description/profile.js";
import { i32, u16, u32, u64 } from "../stack/dictionary/data-types.js";
import { hiddenObject, variable, type ObjectDeclaration } from "../stack/dictionary/declaration.js";
import { TransmissionType } from "../stack/pdo/parameters.js";
import { nmtStartUp } from "../stack/start-up.js";
import { justObjects, type Model } from "./model.js";
import { identityOf, type Nameplate } from "./nameplate.js";
import {
  cyclicTimer,
  OFFSET,
  perChannel,
  POSITION_MAPPING,
  positionSpec,
  PRESET,
  presetSpec,
  rotaryDeviceType,
  rotaryPosition,
  setting,
  tpdo,
} from "./profile/basics.js";
import { camsAndWorkAreas, fullCapabilities, NEUTRAL_IDENTITY, rates } from "./profile/full-stack.js";

export const DEFAULT_RESOLUTION = 8192;
export const DEFAULT_REVOLUTIONS = 4096;

/** A rotary encoder of no vendor, with the whole function of class C2. */
export function cia406(nameplate: Nameplate): Model {
  const resolution = at("resolution", () =>
    parseInteger(nameplate.resolution ?? DEFAULT_RESOLUTION, 1, LARGEST.resolution),
  );
  const revolutions = nameplate.singleTurn ? 1 : (nameplate.revolutions ?? DEFAULT_REVOLUTIONS);
  const event = TransmissionType.manufacturerEvent;
  const transmit = [
    tpdo(1, event, [POSITION_MAPPING]),
    tpdo(2, 1, [POSITION_MAPPING]),
    tpdo(3, event, [0x6300_01_08]),
    { ...tpdo(4, event, [0x6030_01_10, 0x6040_01_10]), enabled: false },
  ];
  return {
    name: "cia406",
    description: "Absolute rotary encoder, CiA 406 class C2",
    vendorName: "vencoder",
    identity: identityOf(nameplate, {
      ...NEUTRAL_IDENTITY,
      deviceType: rotaryDeviceType(revolutions),
      productCode: 0x406,
      deviceName: "vencoder rotary",
    }),
    capabilities: fullCapabilities(transmit, nameplate),
    geometry: { kind: "rotary" },
    resolution: { stepsPerUnit: resolution, revolutions },
    ratings: { topSpeed: 12_000 / 60, temperatures: [-40, 85] },
    variants: ["resolution", "singleTurn", "revolutions"],
    equip(parts) {
      const [channel] = parts.encoder.channels;
      return [
        justObjects([
          ...scaling(channel, resolution, revolutions),
          ...rotaryPosition(channel, resolution, revolutions),
          variable(0x6008, "High precision position value", u64, {
            mappable: true,
            read: () => channel.asSent(channel.position),
          }),
          variable(0x6009, "High precision preset value", u64, {
            default: 0n,
            ...presetSpec(channel, OFFSET),
          }),
          ...rates([channel], "measuring units per second", ({ outputStepsPerUnit }) => outputStepsPerUnit),
          cyclicTimer(parts.node, "on-save"),
          // Off the bus, unless a vendor's file lists them.
          ...[
            ...multiSensorView(channel),
            rawPosition(channel, resolution, revolutions),
            nmtStartUp(parts.node, {}),
          ].map(hiddenObject),
        ]),
        ...camsAndWorkAreas(parts, resolution * revolutions - 1),
      ];
    },
  };
}

function scaling(channel: Channel, resolution: number, revolutions: number): ObjectDeclaration[] {
  const physicalRange = resolution * revolutions;
  const fits = physicalRange < 2 ** 32;
  const values = { operating: Operating.scaling as number, perRevolution: resolution, range: 0 };
  const rescale = (): void => {
    const scaled = (values.operating & Operating.scaling) !== 0;
    const perRevolution = (scaled && values.perRevolution) || resolution;
    channel.setScaling({
      multiplier: BigInt(perRevolution),
      divisor: BigInt(channel.resolution.stepsPerUnit),
      range: BigInt((scaled && values.range) || perRevolution * revolutions),
      reversed: (values.operating & Operating.reversed) !== 0,
    });
  };
  return [
    variable(0x6000, "Operating parameters", u16, {
      ...setting(values, "operating", Operating.scaling, rescale),
      bits: Operating.reversed | Operating.diagnostics | Operating.scaling,
      about: "Bit 0: counts down clockwise. Bit 2: 6001h and 6002h apply.",
    }),
    variable(0x6001, "Measuring units per revolution", u32, {
      ...setting(values, "perRevolution", resolution, rescale),
      limits: [1, resolution],
    }),
    variable(0x6002, "Total measuring range in measuring units", u32, {
      ...setting(values, "range", fits ? physicalRange : 0, rescale),
      limits: fits ? [1, physicalRange] : undefined,
      about: "Where the physical range passes 32 bits, 0 stands for all the revolutions.",
    }),
    variable(0x6500, "Operating status", u16, { read: () => values.operating }),
    variable(0x6501, "Single-turn resolution", u32, { default: resolution }),
    variable(0x6502, "Number of distinguishable revolutions", u16, {
      default: Math.min(revolutions, 0xffff),
    }),
  ];
}

/** Some vendors' files show the shaft through the objects for several channels. A redundant encoder has two. */
function multiSensorView(channel: Channel): ObjectDeclaration[] {
  const channels = [channel, channel];
  return [
    perChannel(0x6010, "Preset value", i32, channels, () => ({ aliasOf: PRESET })),
    perChannel(0x6020, "Position value", i32, channels, positionSpec),
    perChannel(0x650c, "Offset value", i32, channels, () => ({ access: "ro", aliasOf: OFFSET })),
  ];
}

/** The physical count, before direction, scaling and preset. */
function rawPosition(channel: Channel, resolution: number, revolutions: number): ObjectDeclaration {
  const fineness = BigInt(channel.resolution.stepsPerUnit / resolution);
  return variable(0x600c, "Position raw value", u32, {
    mappable: true,
    read: () => Number(modulo(floorDivide(channel.shownCount, fineness), BigInt(resolution * revolutions))),
  });
}
