import { isPowerOfTwo, modulo } from "../../../../base/math.js";
import type { Channel } from "../../../../encoder/channel.js";
import type { Written } from "../../../../storage/stored.js";
import type { Parts } from "../declaration.js";
import type { Offset } from "../offset.js";
import type { Dialect } from "./dialect.js";
import type { ParameterSets } from "./parameter-sets.js";

/** An XIST1 that is loaded with the absolute position, and then only counts (TR 8.3.1.10). */
interface Counter {
  /** The counter is loaded again when the scaling or the offset differs from these. */
  readonly scaling: string;
  readonly offset: number;
  /** The counter is this far ahead of the travel. */
  readonly lead: bigint;
  /** Presets add this, where they affect XIST1. */
  readonly shift: bigint;
}

/** Computes the positions with the parameters in effect. */
export class Measurement {
  /** Both are the nameplate's while scaling is off. */
  units = 1;
  range = 1;
  readonly offset: Offset;
  readonly channel: Channel;
  /** The count wraps at this value. Where that is more than the range, the position stays at the range's end. */
  private cycle = 1n;
  private highest = 0n;
  private counter: Counter = { scaling: "", offset: 0, lead: 0n, shift: 0n };

  constructor(
    { encoder, offset }: Parts,
    private readonly dialect: Dialect,
    private readonly sets: ParameterSets,
  ) {
    [this.channel] = encoder.channels;
    this.offset = offset;
  }

  get position(): bigint {
    return this.channel.asSent(this.limited);
  }

  /** Presets affect XIST1 only if the parameters say so (Heidenhain 8.2; TR 8.3.3.2). */
  get xist1(): bigint {
    const { class4, presetSparesXist1 } = this.sets.active;
    const { channel } = this;
    if (this.dialect.xist1 === "wraps")
      return channel.asSent(class4 && presetSparesXist1 ? this.withoutOffset : this.limited);
    const { lead, shift } = this.counter;
    return channel.asSent(channel.travel + lead + (class4 && !presetSparesXist1 ? shift : 0n));
  }

  rescale(): void {
    const { channel, dialect, sets } = this;
    const { class4, counterClockwise } = sets.active;
    const { units, range } = sets.scales() ? sets.active : dialect.nameplate;
    const isCyclic = !sets.scales() || dialect.wrapsAnyRange || isPowerOfTwo(range / units);
    [this.units, this.range, this.highest] = [units, range, BigInt(range - 1)];
    this.cycle = BigInt(isCyclic ? range : units * (channel.resolution.revolutions ?? 1));
    channel.setScaling({
      multiplier: BigInt(units),
      divisor: BigInt(dialect.nameplate.units),
      range: this.cycle,
      reversed: class4 === 1 && counterClockwise === 1,
    });
    this.offset.apply(class4 === 1);
    this.loadCounterIfStale();
  }

  accepts(value: number, isRelative: boolean): boolean {
    return isRelative ? Math.abs(value) < this.range : value >= 0 && value < this.range;
  }

  /** An absolute preset loads the counter, and a relative one shifts it. */
  preset(value: number, isRelative: boolean, done: Written): void {
    const { channel, counter, offset } = this;
    const target = modulo(BigInt(value) + (isRelative ? this.limited : 0n), BigInt(this.range));
    const shift = isRelative ? counter.shift + BigInt(value) : target - channel.travel - counter.lead;
    offset.preset(target, (error) => {
      if (!error && this.counter === counter) this.counter = { ...counter, offset: offset.value, shift };
      this.loadCounterIfStale();
      done(error);
    });
  }

  private get limited(): bigint {
    const { position } = this.channel;
    return position > this.highest ? this.highest : position;
  }

  private get withoutOffset(): bigint {
    return modulo(
      this.channel.position - BigInt(this.sets.active.class4 ? this.offset.value : 0),
      this.cycle,
    );
  }

  private loadCounterIfStale(): void {
    const { channel, counter, withoutOffset } = this;
    const [scaling, offset] = [[this.units, this.range, channel.reversed].join(), this.offset.value];
    if (scaling === counter.scaling && offset === counter.offset) return;
    const shift = modulo(withoutOffset + BigInt(offset), this.cycle) - withoutOffset;
    const lead = scaling === counter.scaling ? counter.lead : withoutOffset - channel.travel;
    this.counter = { scaling, offset, lead, shift };
  }
}
