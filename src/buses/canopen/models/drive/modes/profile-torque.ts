import { clamp } from "../../../../../base/math.js";
import { SECOND, type Micros } from "../../../../../time/clock.js";
import type { Motor } from "../motor.js";
import { Status } from "../words.js";
import type { Inputs, Mode } from "./mode.js";

/** The torque goes to 6071h at the slope of 6087h. A halt takes it to 0, and so does not hold the axis. */
export class ProfileTorque implements Mode {
  /** Both are in thousandths of the rated torque. */
  private demand: number;
  private target: number;
  private updatedAt: Micros;

  constructor(private readonly motor: Motor) {
    this.target = this.demand = motor.units.perMille(motor.servo.torque);
    this.updatedAt = motor.servo.axis.clock.now();
  }

  get isBusy(): boolean {
    return this.demand !== this.target;
  }

  update({ halted }: Inputs): void {
    const { servo, units, registers } = this.motor;
    const now = servo.axis.clock.now();
    const step = (registers.torqueSlope * (now - this.updatedAt)) / SECOND;
    this.updatedAt = now;
    this.demand = clamp(this.target, this.demand - step, this.demand + step);
    this.target = halted ? 0 : registers.targetTorque;
    if (registers.torqueSlope === 0) this.demand = this.target;
    servo.push(units.newtonMetres(this.demand));
  }

  status(): number {
    return this.isBusy || this.motor.servo.limited ? 0 : Status.targetReached;
  }
}
