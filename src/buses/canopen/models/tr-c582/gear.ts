import type { Channel } from "../../../../encoder/channel.js";
import { largestRepresentableRange, rotaryScaling } from "../../../../encoder/scaling.js";
import { Operating } from "../../description/profile.js";
import { SdoAbort } from "../../stack/abort.js";
import { u16, u32 } from "../../stack/dictionary/data-types.js";
import { variable, type EntrySpec, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { Equipment } from "../model.js";
import { setting } from "../profile/basics.js";

export const LEAST_RANGE = 16;
const FULL_RANGE = 2 ** 32;
const LIMITS = { numerator: 256_000, denominator: 16_384 };
const Mode = { profile: 0, tr: 1 };

/** Both ways to scale the position, and the switch between them. Owns 2000h to 2004h, 6000h to 6002h, 6500h to 6502h. */
export class Gear implements Equipment {
  readonly defaultRange: number;
  private readonly resolution: number;
  private readonly revolutions: number;
  private readonly defaultPerRevolution: number;
  private readonly values = {
    mode: Mode.profile,
    operating: 0,
    perRevolution: 1,
    requestedRange: 0,
    trOperating: 0,
    trRange: 0,
    numerator: 1,
    denominator: 1,
  };

  constructor(private readonly channel: Channel) {
    this.resolution = channel.resolution.stepsPerUnit;
    this.revolutions = channel.resolution.revolutions ?? 1;
    this.defaultPerRevolution = Math.min(4096, this.resolution);
    this.defaultRange = this.defaultPerRevolution * this.revolutions;
  }

  objects(): ObjectDeclaration[] {
    const { values, resolution, revolutions, defaultRange } = this;
    const inMode = (mode: number, key: keyof typeof values, initial: number): EntrySpec<number> => ({
      ...setting(values, key, initial, () => this.rescale()),
      guard() {
        if (values.mode !== mode) throw new SdoAbort("local-control");
      },
    });
    return [
      variable(0x2000, "Mode selection TR / CiA DS-406", u16, {
        ...setting(values, "mode", Mode.profile, () => this.rescale()),
        limits: [0, 1],
        about: "0: 6000h to 6002h scale the position. 1: 2001h to 2004h do. The others cannot be written.",
      }),
      variable(0x2001, "TR operating parameters", u16, {
        ...inMode(Mode.tr, "trOperating", 0),
        limits: [0, 1],
        about: "1 counts down clockwise.",
      }),
      variable(0x2002, "TR total measuring range in steps", u32, {
        ...inMode(Mode.tr, "trRange", defaultRange),
        about: "At least 16. 0 means 2^32.",
        check: checkRange,
      }),
      variable(0x2003, "TR number of revolutions, numerator", u32, {
        ...inMode(Mode.tr, "numerator", revolutions),
        limits: [1, LIMITS.numerator],
      }),
      variable(0x2004, "TR number of revolutions, denominator", u32, {
        ...inMode(Mode.tr, "denominator", 1),
        limits: [1, LIMITS.denominator],
      }),
      variable(0x6000, "Operating parameters", u16, {
        ...inMode(Mode.profile, "operating", Operating.scaling),
        bits: Operating.reversed | Operating.scaling,
        about: "Bit 0: counts down clockwise. Bit 2 always reads 1.",
        read: () => values.operating | Operating.scaling,
      }),
      variable(0x6001, "Measuring units per revolution", u32, {
        ...inMode(Mode.profile, "perRevolution", this.defaultPerRevolution),
        limits: [1, resolution],
      }),
      variable(0x6002, "Total measuring range in measuring units", u32, {
        ...inMode(Mode.profile, "requestedRange", defaultRange),
        about: "At least 16. 0 means 2^32. It reads back corrected to what the gear can do.",
        check: checkRange,
        read: () => this.correctedRange() % FULL_RANGE,
      }),
      variable(0x6500, "Operating status", u16, {
        read: () => Number(this.channel.reversed) | Operating.scaling,
      }),
      variable(0x6501, "Single-turn resolution", u32, { default: resolution }),
      // The manual, 9.4.3: the low word of 256000.
      variable(0x6502, "Number of distinguishable revolutions", u16, {
        default: revolutions > 1 ? LIMITS.numerator & 0xffff : 1,
      }),
    ];
  }

  private correctedRange(): number {
    return largestRepresentableRange(
      this.values.requestedRange || FULL_RANGE,
      this.values.perRevolution,
      LIMITS,
    );
  }

  private rescale(): void {
    const { values } = this;
    const trMode = values.mode === Mode.tr;
    const range = BigInt(trMode ? values.trRange || FULL_RANGE : this.correctedRange());
    const numerator = trMode ? BigInt(values.numerator) : range;
    const denominator = BigInt(trMode ? values.denominator : values.perRevolution);
    const reversed = ((trMode ? values.trOperating : values.operating) & Operating.reversed) !== 0;
    this.channel.setScaling(rotaryScaling({ range, numerator, denominator }, this.resolution, reversed));
  }
}

function checkRange(range: number): void {
  if (range > 0 && range < LEAST_RANGE) throw new SdoAbort("too-low");
}
