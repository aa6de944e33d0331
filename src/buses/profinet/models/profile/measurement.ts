import { isPowerOfTwo, modulo } from "../../../../base/math.js";
import type { Channel } from "../../../../encoder/channel.js";
import type { Parts } from "../declaration.js";
import { Offset } from "../offset.js";
import type { Dialect } from "./dialect.js";
import type { ParameterSets } from "./parameter-sets.js";

/** The positions, by the parameters in effect. */
export class Measurement {
  /** Both are the nameplate's while scaling is off. */
  units = 1;
  range = 1;
  readonly offset: Offset;
  readonly channel: Channel;
  /** After this the count starts again. Where it is more than the range, the position waits at the range's end. */
  private cycle = 1n;
  private highest = 0n;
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
    const { position } = this.channel;
    return position > this.highest ? this.highest : position;
  }

  /** The position that the parameters may keep presets out of. */
  get xist1(): bigint {
    if (this.dialect.xist1 === "counts-on") return this.channel.travel + this.lead;
    return this.loadedXist1();
  }

  rescale(): void {
    const { channel, dialect, sets } = this;
    const { class4, counterClockwise } = sets.active;
    const { units, range } = sets.scales() ? sets.active : dialect.nameplate;
    const isCyclic = !sets.scales() || isPowerOfTwo(range / units);
    [this.units, this.range, this.highest] = [units, range, BigInt(range - 1)];
    this.cycle = BigInt(isCyclic ? range : units * (channel.resolution.revolutions ?? 1));
    channel.setScaling({
      multiplier: BigInt(units),
      divisor: BigInt(dialect.nameplate.units),
      range: this.cycle,
      reversed: class4 === 1 && counterClockwise === 1,
    });
    channel.setOffset(BigInt(class4 ? this.offset.value : 0));
    this.lead = this.loadedXist1() - channel.travel;
  }

  accepts(value: number, isRelative: boolean): boolean {
    return isRelative ? Math.abs(value) < this.range : value >= 0 && value < this.range;
  }

  preset(value: number, isRelative: boolean): void {
    const target = modulo(BigInt(value) + (isRelative ? this.position : 0n), BigInt(this.range));
    this.offset.preset(this.channel, target);
    if (!this.sets.active.presetSparesXist1) this.lead = target - this.channel.travel;
  }

  private loadedXist1(): bigint {
    const { class4, presetSparesXist1 } = this.sets.active;
    if (!class4 || !presetSparesXist1) return this.position;
    return modulo(this.channel.position - BigInt(this.offset.value), this.cycle);
  }
}
