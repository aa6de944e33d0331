import { floorDivide, floorTolerant, modulo, shortWay } from "../base/math.js";
import type { Axis } from "../sensor/axis.js";
import type { Sensor } from "../sensor/sensor.js";
import { MILLISECOND, SECOND, type Micros } from "../time/clock.js";
import type { Scaling } from "./scaling.js";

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
  private scaling: Scaling = { multiplier: 1n, divisor: 1n, reversed: false };
  private offset = 0n;
  private jump = 0n;
  private frozenCount: number | undefined;
  /** Whole physical ranges that went by unseen while the power was off. */
  private lostSteps = 0;

  constructor(
    private readonly sensor: Sensor,
    readonly axis: Axis,
    readonly resolution: Resolution,
    private readonly changed: () => void,
  ) {}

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
    return (BigInt(stepsPerUnit * revolutions) * multiplier) % (divisor * range) === 0n;
  }

  /** Physical steps. While there is power it has no bound, so no gear ever sees it wrap. */
  get count(): number {
    return this.frozenCount ?? this.physicalSteps() - this.lostSteps;
  }

  get position(): bigint {
    return this.wrap(this.offset + this.jump + this.scaled());
  }

  /** The offset that makes the position read `preset` now. */
  offsetFor(preset: bigint): bigint {
    return preset - this.wrap(this.jump + this.scaled());
  }

  /** The number of steps between two positions, the short way round the range. */
  distance(from: bigint, to: bigint): number {
    return Math.abs(Number(this.range ? shortWay(to - from, this.range) : to - from));
  }

  /** In units per second, signed like the output: the mean over `window`, or at 0 the true speed. */
  speed(window: Micros): number {
    return this.directed(window > 0 ? (this.axis.travelOver(window) * SECOND) / window : this.axis.velocity);
  }

  acceleration(age: Micros = 0): number {
    const gain = this.axis.velocityBefore(age) - this.axis.velocityBefore(age + DIFFERENCE_WINDOW);
    return this.directed((gain * SECOND) / DIFFERENCE_WINDOW);
  }

  jerk(): number {
    return ((this.acceleration() - this.acceleration(DIFFERENCE_WINDOW)) * SECOND) / DIFFERENCE_WINDOW;
  }

  setScaling(scaling: Scaling): void {
    this.scaling = scaling;
    this.changed();
  }

  setOffset(offset: bigint): void {
    this.offset = offset;
    this.changed();
  }

  /** A fault: the output is off by this many steps. */
  setJump(steps: bigint): void {
    this.jump = steps;
    this.changed();
  }

  /** A fault: the count stays where it is, whatever the axis does. */
  setFrozen(frozen: boolean): void {
    this.frozenCount = frozen ? this.count : undefined;
    this.changed();
  }

  /**
   * Takes up counting after a time without power. The element only tells where the shaft is within its
   * physical range, so the shortest way there from `lastCount` is assumed. Returns the steps truly covered.
   */
  resumeFrom(lastCount: number): number {
    const { stepsPerUnit, revolutions } = this.resolution;
    if (revolutions === undefined) return 0;
    const travel = this.physicalSteps() - this.lostSteps - Math.trunc(lastCount);
    this.lostSteps += travel - Number(shortWay(BigInt(travel), BigInt(stepsPerUnit * revolutions)));
    return travel;
  }

  private physicalSteps(): number {
    return floorTolerant(this.sensor.reading(this.axis) * this.resolution.stepsPerUnit);
  }

  private scaled(): bigint {
    const { multiplier, divisor, reversed, origin = 0n } = this.scaling;
    const steps = floorDivide(BigInt(this.count) * multiplier, divisor);
    return reversed ? origin - steps : origin + steps;
  }

  private wrap(steps: bigint): bigint {
    const { range } = this.scaling;
    return range === undefined ? steps : modulo(steps, range);
  }

  private directed(rate: number): number {
    if (this.frozenCount !== undefined || !this.axis.present) return 0;
    return this.scaling.reversed ? -rate : rate;
  }
}

/** Rounds a rate toward zero. One that floating point left a hair short of a whole number counts as that number. */
export function wholeRate(rate: number): number {
  return Math.trunc(rate + Math.sign(rate) * (1e-6 + Math.abs(rate) * 1e-11)) + 0;
}
