import { sequence } from "../../../base/math.js";
import { rodOf } from "../../../device/nameplate.js";
import type { Encoder } from "../../../encoder/encoder.js";
import { Sampler } from "../../../encoder/sampler.js";
import { MILLISECOND } from "../../../time/clock.js";
import { EncoderType, Operating } from "../description/profile.js";
import type { TpdoLayout } from "../stack/capabilities.js";
import { addressOf } from "../stack/dictionary/address.js";
import { i32, u16, u32 } from "../stack/dictionary/data-types.js";
import {
  array,
  entry,
  hiddenObject,
  variable,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import { PREDEFINED_PDOS } from "../stack/pdo/kinds.js";
import { TransmissionType } from "../stack/pdo/parameters.js";
import { nmtStartUp } from "../stack/start-up.js";
import { justObjects, type Equipment, type Model } from "./model.js";
import { identityOf, type Nameplate } from "./nameplate.js";
import {
  cyclicTimer,
  deviceType,
  moduleIdentification,
  offsetSpec,
  perChannel,
  positionSpec,
  presetSpec,
  setting,
  tpdo,
} from "./profile/basics.js";
import { camsAndWorkAreas, fullCapabilities, NEUTRAL_IDENTITY, rates } from "./profile/full-stack.js";

const STEPS_PER_MILLIMETRE = 1000;
/** Both in nanometres, the unit of 6005h:1. */
const PHYSICAL_STEP = 1000;
export const DEFAULT_STEP = 10_000;
/** 6005h:2 counts in hundredths of a millimetre per second. */
const SPEED_STEPS_PER_MILLIMETRE = 100;
const MAGNET_CHECK_CYCLE = 2 * MILLISECOND;

/** A magnetostrictive rod with one channel for each magnet. */
export function linear(nameplate: Nameplate): Model {
  const geometry = rodOf(nameplate);
  const { magnets, length } = geometry;
  return {
    name: "linear",
    description: "Absolute linear encoder, CiA 406 multi-sensor device",
    vendorName: "vencoder",
    identity: identityOf(nameplate, {
      ...NEUTRAL_IDENTITY,
      deviceType: deviceType(EncoderType.multiSensor),
      productCode: 0x407,
      deviceName: "vencoder linear",
    }),
    capabilities: fullCapabilities(transmitLayout(magnets), nameplate),
    geometry,
    resolution: { stepsPerUnit: STEPS_PER_MILLIMETRE },
    rodScale: `${length} mm`,
    ratings: { topSpeed: 10_000, temperatures: [0, 70] },
    variants: ["length", "magnets"],
    equip: (parts) => [
      justObjects([
        ...scaling(parts.encoder, length),
        ...positions(parts.encoder),
        cyclicTimer(parts.node, "on-save"),
      ]),
      magnetWatch(parts.encoder),
      forVendorsFiles(justObjects([nmtStartUp(parts.node, {})])),
      ...camsAndWorkAreas(parts, stepsIn(length, DEFAULT_STEP)).map(forVendorsFiles),
    ],
  };
}

/** The first magnet by timer, then each magnet on SYNC. Only four PDOs have an identifier of their own. */
function transmitLayout(magnets: number): TpdoLayout[] {
  const mappingOf = (magnet: number): number[] =>
    magnet > magnets ? [] : [0x6020_00_20 + (magnet << 8), 0x6030_00_10 + (magnet << 8)];
  const onSync = sequence(1, Math.max(magnets, PREDEFINED_PDOS - 1)).map((magnet) => ({
    ...tpdo(magnet + 1, 1, mappingOf(magnet)),
    enabled: magnet <= magnets && magnet < PREDEFINED_PDOS,
  }));
  return [tpdo(1, TransmissionType.manufacturerEvent, mappingOf(1)), ...onSync];
}

export function stepsIn(length: number, step: number): number {
  return Math.floor((Math.round(length * STEPS_PER_MILLIMETRE) * PHYSICAL_STEP) / step);
}

function scaling({ channels }: Encoder, length: number): ObjectDeclaration[] {
  const values = {
    operating: Operating.scaling as number,
    step: DEFAULT_STEP,
    unscaledStep: DEFAULT_STEP,
    speedStep: SPEED_STEPS_PER_MILLIMETRE,
  };
  const step = (): number => (values.operating & Operating.scaling && values.step) || values.unscaledStep;
  const rescale = (): void => {
    const reversed = (values.operating & (Operating.reversed | Operating.measuresBackward)) !== 0;
    const origin = BigInt(reversed ? stepsIn(length, step()) : 0);
    for (const channel of channels)
      channel.setScaling({ multiplier: BigInt(PHYSICAL_STEP), divisor: BigInt(step()), reversed, origin });
  };
  const [speed, ...higherRates] = rates(
    channels,
    "steps of 6005h:2",
    () => SPEED_STEPS_PER_MILLIMETRE / (values.speedStep || 1),
  );
  return [
    variable(0x6000, "Operating parameters", u16, {
      ...setting(values, "operating", Operating.scaling, rescale),
      bits: Operating.reversed | Operating.diagnostics | Operating.scaling | Operating.measuresBackward,
      about: "Bit 0 or bit 3: counts from the far end. Bit 2: 6005h:1 applies.",
    }),
    variable(0x6002, "Total measuring range in measuring units", u32, {
      read: () => stepsIn(length, step()),
    }),
    array(0x6005, "Measuring step settings", [
      entry(1, "Position step", u32, {
        ...setting(values, "step", DEFAULT_STEP, rescale),
        limits: [PHYSICAL_STEP, 1_000_000],
        about: "In nm.",
      }),
      entry(2, "Speed step", u32, {
        ...setting(values, "speedStep", SPEED_STEPS_PER_MILLIMETRE),
        limits: [1, 100_000],
        about: "In 0.01 mm/s.",
      }),
    ]),
    speed,
    ...higherRates.map(hiddenObject),
    variable(0x6500, "Operating status", u16, { read: () => values.operating }),
    variable(0x6501, "Measuring step", u32, {
      access: "ro",
      default: DEFAULT_STEP,
      about: "In nm.",
      read: step,
      // Its default is the step without scaling, and a vendor's file has its own.
      apply: (unscaled) => {
        values.unscaledStep = unscaled || DEFAULT_STEP;
        rescale();
      },
    }),
    variable(0x6502, "Number of distinguishable revolutions", u16, { default: 1 }),
    moduleIdentification(
      { about: "In steps of 6501h.", saturates: true, read: () => stepsIn(length, step()) },
      "whole",
    ),
  ];
}

/** The objects for one channel show the first magnet. */
function positions({ channels }: Encoder): ObjectDeclaration[] {
  return [
    variable(0x6003, "Preset value", i32, {
      default: 0,
      aliasOf: 0x6010_01,
      about: "Hard-wired to 6010h:1.",
    }),
    variable(0x6004, "Position value", i32, positionSpec(channels[0])),
    perChannel(0x6010, "Preset value", i32, channels, (channel, magnet) => ({
      default: 0,
      ...presetSpec(channel, addressOf(0x650c, magnet)),
    })),
    perChannel(0x6020, "Position value", i32, channels, positionSpec),
    variable(0x6509, "Offset value", i32, { access: "ro", aliasOf: 0x650c_01 }),
    perChannel(0x650c, "Offset value", i32, channels, offsetSpec),
  ];
}

function magnetWatch(encoder: Encoder): Equipment {
  const check = (): void => encoder.setAlarm("position", "magnets", !encoder.sensor.measurable);
  const sampler = new Sampler(encoder, check, MAGNET_CHECK_CYCLE);
  return { reset: check, start: () => sampler.enable(true), stop: () => sampler.enable(false) };
}

/** Keeps the objects off the bus, unless a vendor's file lists them. */
function forVendorsFiles(part: Equipment): Equipment {
  return {
    objects: () => part.objects?.().map(hiddenObject) ?? [],
    stateChanged: (state) => part.stateChanged?.(state),
  };
}
