import { modulo } from "../../../../base/math.js";
import { saturated, wholeRate, type Channel } from "../../../../encoder/channel.js";
import type { Parts } from "../declaration.js";
import { Offset } from "../offset.js";
import type { Dialect } from "./dialect.js";
import type { ParameterSets } from "./parameter-sets.js";
import { SpeedUnit } from "./parameters.js";

const STEP_RATES = new Map([
  [SpeedUnit.perSecond, 1],
  [SpeedUnit.per100Ms, 10],
  [SpeedUnit.per10Ms, 100],
]);

/** The positions and the speed, by the parameters in effect. */
export class Measurement {
  /** Both are the nameplate's while scaling is off. */
  units = 1;
  range = 1;
  readonly offset: Offset;
  private readonly channel: Channel;
  /** What XIST1 is ahead of the travel. */
  private lead = 0n;

  constructor(
    { encoder, eeprom }: Parts,
    private readonly dialect: Dialect,
    private readonly sets: ParameterSets,
  ) {
    [this.channel] = encoder.channels;
    this.offset = new Offset(eeprom);
    this.rescale();
  }

  get position(): bigint {
    return this.channel.position;
  }

  /** It is loaded when parameters take effect, and from there counts on through all 32 bits. */
  get incremental(): bigint {
    return this.channel.travel + this.lead;
  }

  rescale(): void {
    const { channel } = this;
    const { class4, scaling, counterClockwise, units, range } = this.sets.active;
    const { stepsPerUnit, revolutions = 1 } = channel.resolution;
    [this.units, this.range] =
      class4 && scaling ? [units, range] : [stepsPerUnit, stepsPerUnit * revolutions];
    const reversed = class4 === 1 && counterClockwise === 1;
    channel.setScaling({
      multiplier: BigInt(this.units),
      divisor: BigInt(stepsPerUnit),
      range: BigInt(this.range),
      reversed,
    });
    channel.setOffset(BigInt(class4 ? this.offset.value : 0));
    this.load();
  }

  accepts(value: number, isRelative: boolean): boolean {
    return isRelative ? Math.abs(value) < this.range : value >= 0 && value < this.range;
  }

  preset(value: number, isRelative: boolean): void {
    const target = modulo(BigInt(value) + (isRelative ? this.position : 0n), BigInt(this.range));
    this.offset.preset(this.channel, target);
    if (!this.sets.active.presetSparesXist1) this.load();
  }

  /** For a signal of that many bits. */
  speed(bits: number): number {
    const { speedUnit, reference } = this.sets.active;
    const perSecond = this.channel.meanSpeed(this.dialect.speedWindow);
    const stepRate = STEP_RATES.get(speedUnit);
    const rpm = 60 * perSecond;
    const fullScale = 2 ** (bits - 2);
    const value = stepRate
      ? (perSecond * this.units) / stepRate
      : speedUnit === SpeedUnit.rpm
        ? rpm
        : (rpm / reference) * fullScale;
    return saturated(wholeRate(value), bits);
  }

  private load(): void {
    const { class4, presetSparesXist1 } = this.sets.active;
    const spared = BigInt(class4 && presetSparesXist1 ? this.offset.value : 0);
    this.lead = modulo(this.position - spared, BigInt(this.range)) - this.channel.travel;
  }
}
