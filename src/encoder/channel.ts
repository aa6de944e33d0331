import { clamp, floorDivide, floorTolerant, modulo, remainder, shortWay } from "../base/math.js";
import type { Axis } from "../mechanics/axis.js";
import { SensingElement } from "../sensor/element.js";
import type { Sensor } from "../sensor/sensor.js";
import { MILLISECOND, SECOND, type Micros } from "../time/clock.js";
import { OutputFaults, type StuckBit } from "./output-faults.js";
import { plainScaling, type PlainScaling, type Scaling } from "./scaling.js";

/** What the sensing element can tell apart. */
export interface Resolution {
  /** Physical steps in a revolution or a millimetre. */
  readonly stepsPerUnit: number;
  /** After this many revolutions a rotary element reads the same again. */
  readonly revolutions?: number;
}

/** Acceleration and jerk are differences over this time, as the true ones can be infinite. */
const DIFFERENCE_WINDOW: Micros = 10 * MILLISECOND;

/** One measured position: from an axis, through physical steps and scaling, to the output. */
export class Channel {
  readonly element: SensingElement;
  private readonly faults: OutputFaults;
  private readonly listeners: (() => void)[] = [];
  private lost = 0n;
  private scaling: Scaling = { multiplier: 1n, divisor: 1n, reversed: false };
  private offset = 0n;
  private frozen: { readonly count: bigint; readonly drifted: bigint; causes: number } | undefined;
  /** It is `undefined` while a fault holds the count or drifts, or a number is too large for doubles. */
  private plain: PlainScaling | undefined;
  /** The latest result is cached, as one cycle often asks more than once. */
  private readonly latest = { reading: NaN, steps: 0 };

  constructor(
    private readonly sensor: Sensor,
    readonly axis: Axis,
    readonly resolution: Resolution,
  ) {
    this.element = new SensingElement(axis, () => this.changed());
    this.faults = new OutputFaults(axis.clock);
    this.replan();
  }

  /** Whole physical ranges that went by unseen while the power was off, in steps. */
  get lostSteps(): bigint {
    return this.lost;
  }

  set lostSteps(steps: bigint) {
    this.lost = steps;
    this.replan();
  }

  get range(): bigint | undefined {
    return this.scaling.range;
  }

  get reversed(): boolean {
    return this.scaling.reversed;
  }

  /** Output steps in a revolution or a millimetre. It need not be whole. */
  get outputStepsPerUnit(): number {
    return (this.resolution.stepsPerUnit * Number(this.scaling.multiplier)) / Number(this.scaling.divisor);
  }

  /** The output has gone round a whole number of times when the element has, so no travel can shift its zero. */
  get wrapsWithItsElement(): boolean {
    const { stepsPerUnit, revolutions = 0 } = this.resolution;
    const { multiplier, divisor, range = 1n } = this.scaling;
    return revolutions === 1 || (BigInt(stepsPerUnit * revolutions) * multiplier) % (divisor * range) === 0n;
  }

  /** The count is in physical steps. While there is power it has no bound, so no gear ever sees it wrap. */
  get count(): bigint {
    const reading = this.sensor.reading(this.element);
    const whole = Math.floor(reading);
    const steps = BigInt(whole) * BigInt(this.resolution.stepsPerUnit);
    return steps + BigInt(this.stepsIn(reading - whole, reading)) - this.lostSteps;
  }

  /** The output is computed from this count, which a fault can freeze. */
  get shownCount(): bigint {
    return this.frozen?.count ?? this.count;
  }

  /** The steps by which faults shift the output. */
  get error(): bigint {
    return this.faults.jump + (this.frozen?.drifted ?? this.faults.drifted);
  }

  get isDrifting(): boolean {
    return this.faults.isDrifting;
  }

  get position(): bigint {
    return this.wrap(this.offset + this.error + this.scaled(this.shownCount));
  }

  /** Gives `position` as a number for the cyclic path. Where doubles are exact, it allocates no big integers. */
  get steps(): number {
    const { plain, latest } = this;
    if (!plain) return Number(this.position);
    const reading = this.sensor.reading(this.element);
    if (reading !== latest.reading) {
      latest.reading = reading;
      latest.steps = this.plainSteps(reading, plain);
    }
    return latest.steps;
  }

  /** Output steps with no offset and no wrap, even on a single-turn element: what a counter of increments sees. */
  get travel(): bigint {
    const { multiplier, divisor, reversed } = this.scaling;
    const steps = floorDivide(this.shownCount * multiplier, divisor);
    return this.error + (reversed ? -steps : steps);
  }

  /** A position, or its code, as it leaves the device. Cams and presets never see a stuck bit. */
  asSent(position: bigint): bigint;
  asSent(position: number): number;
  asSent(position: number | bigint): number | bigint {
    if (!this.faults.hasStuckBits) return position;
    const bits = this.faults.withStuckBits(BigInt(position));
    const sent = this.sensor.geometry.kind === "linear" ? BigInt.asIntN(32, bits) : bits;
    return typeof position === "number" ? Number(sent) : sent;
  }

  /** The offset that makes the position read `preset` where the axis is now. */
  offsetFor(preset: bigint): bigint {
    return preset - this.wrap(this.faults.jump + this.faults.drifted + this.scaled(this.count));
  }

  /** The number of steps between two positions, the short way round the range. */
  distance(from: bigint, to: bigint): number {
    return Math.abs(Number(this.range ? shortWay(to - from, this.range) : to - from));
  }

  /**
   * In units per second, signed like the output: the whole steps counted over `window`, or at 0 the true speed.
   * The steps are the element's own, or those of a scaling to `stepsPerUnit`.
   */
  speed(window: Micros, stepsPerUnit = this.resolution.stepsPerUnit): number {
    if (window === 0) return this.directed(this.element.velocity);
    const reading = this.element.position;
    const part = reading - Math.floor(reading);
    const stepsAt = (place: number): number =>
      Math.floor((this.stepsIn(place, reading) * stepsPerUnit) / this.resolution.stepsPerUnit);
    const steps = stepsAt(part) - stepsAt(part - this.element.travelOver(window));
    return this.directed((steps * SECOND) / window / stepsPerUnit);
  }

  /** Gives the speed from the exact travel, for a device that measures finer than its steps. */
  meanSpeed(window: Micros): number {
    return this.directed((this.element.travelOver(window) * SECOND) / window);
  }

  /** In units per second squared: by how much the mean speed over `window` exceeds that over the one before. */
  meanAcceleration(window: Micros): number {
    const gain = 2 * this.element.travelOver(window) - this.element.travelOver(2 * window);
    return this.directed(gain * (SECOND / window) ** 2);
  }

  acceleration(age: Micros = 0): number {
    const gain = this.element.velocityBefore(age) - this.element.velocityBefore(age + DIFFERENCE_WINDOW);
    return this.directed((gain * SECOND) / DIFFERENCE_WINDOW);
  }

  jerk(): number {
    return ((this.acceleration() - this.acceleration(DIFFERENCE_WINDOW)) * SECOND) / DIFFERENCE_WINDOW;
  }

  /** Hears of each new scaling, preset or fault. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  setScaling(scaling: Scaling): void {
    this.scaling = scaling;
    this.changed();
  }

  setOffset(offset: bigint): void {
    this.offset = offset;
    this.changed();
  }

  /** Injects a fault that shifts the output by this many more steps. */
  addJump(steps: bigint): void {
    this.faults.jump += steps;
    this.changed();
  }

  /** Sets the steps a second by which one cause moves the output, or takes the cause and its steps away. */
  setDrift(cause: symbol, rate: number | undefined): void {
    this.faults.setDrift(cause, rate);
    this.changed();
  }

  setStuckBit(cause: symbol, stuck: StuckBit | undefined): void {
    this.faults.setStuckBit(cause, stuck);
    this.changed();
  }

  /** Adds or takes away one cause of a fault: while there is any, the output does not follow the axis. */
  freeze(present: boolean): void {
    this.frozen ??= { count: this.count, drifted: this.faults.drifted, causes: 0 };
    this.frozen.causes += present ? 1 : -1;
    if (this.frozen.causes === 0) this.frozen = undefined;
    this.changed();
  }

  /**
   * Takes up counting after a time without power. The element only tells where the shaft is within its
   * physical range, so the shortest way there from `lastCount` is assumed. Returns the steps truly covered.
   */
  resumeFrom(lastCount: bigint): bigint {
    const { stepsPerUnit, revolutions } = this.resolution;
    if (revolutions === undefined) return 0n;
    const travel = this.count - lastCount;
    this.lostSteps += travel - shortWay(travel, BigInt(stepsPerUnit * revolutions));
    return travel;
  }

  private plainSteps(reading: number, plain: PlainScaling): number {
    const whole = Math.floor(reading);
    const { stepsPerUnit, revolutions } = this.resolution;
    const count = whole * stepsPerUnit + this.stepsIn(reading - whole, reading) - plain.lostSteps;
    if (Math.abs(whole * stepsPerUnit) > plain.largestCount) return Number(this.position);
    const known = revolutions === 1 ? remainder(count, stepsPerUnit) : count;
    const steps = plain.start + plain.sign * Math.floor((known * plain.multiplier) / plain.divisor);
    return plain.range === undefined ? steps : remainder(steps, plain.range);
  }

  private changed(): void {
    this.replan();
    for (const listener of this.listeners) listener();
  }

  private replan(): void {
    const shift = this.offset + this.faults.jump;
    this.latest.reading = NaN;
    this.plain =
      this.frozen || this.isDrifting
        ? undefined
        : plainScaling(this.scaling, shift, this.lost, this.resolution.stepsPerUnit);
  }

  /** `part` is what is left of `reading` without its whole units, which would cost the steps their precision. */
  private stepsIn(part: number, reading: number): number {
    const { stepsPerUnit } = this.resolution;
    return floorTolerant(part * stepsPerUnit, (Math.abs(reading) + Math.abs(part)) * stepsPerUnit);
  }

  private scaled(count: bigint): bigint {
    const { multiplier, divisor, reversed, origin = 0n } = this.scaling;
    const { stepsPerUnit, revolutions } = this.resolution;
    // A single-turn element knows its angle and nothing else.
    const known = revolutions === 1 ? modulo(count, BigInt(stepsPerUnit)) : count;
    const steps = floorDivide(known * multiplier, divisor);
    return reversed ? origin - steps : origin + steps;
  }

  private wrap(steps: bigint): bigint {
    const { range } = this.scaling;
    return range === undefined ? steps : modulo(steps, range);
  }

  private directed(rate: number): number {
    if (this.frozen || !this.axis.present) return 0;
    return this.scaling.reversed ? -rate : rate;
  }
}

/** Rounds a rate toward zero. One that floating point left just short of a whole number counts as that number. */
export function wholeRate(rate: number): number {
  return Math.trunc(rate + Math.sign(rate) * (1e-6 + Math.abs(rate) * 1e-11)) + 0;
}

/** Clamps a value to a signed number of that many bits. */
export function saturated(value: number, bits: number): number {
  return clamp(value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
}
