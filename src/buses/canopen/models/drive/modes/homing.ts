import type { Motor } from "../motor.js";
import { HomingMethod } from "../registers.js";
import { Control, Status } from "../words.js";
import type { Inputs, Mode } from "./mode.js";

/** Home is where the axis stands, or one of its limits, which serve as limit switches. There 6064h becomes 607Ch. */
export class Homing implements Mode {
  private sought: "lower" | "upper" | undefined;
  private hasFailed = false;

  constructor(private readonly motor: Motor) {
    this.stop();
  }

  update({ controlWord, risen, halted }: Inputs): void {
    if (risen & Control.start && !halted) this.start();
    if (!this.sought) return;
    if (this.motor.servo.axis.atLimit === this.sought) this.attain();
    else if (halted || !(controlWord & Control.start)) this.stop();
  }

  status(): number {
    const { servo, homed } = this.motor;
    const outcome = this.hasFailed ? Status.homingError : homed ? Status.homingAttained : 0;
    return outcome | (!this.sought && servo.stands ? Status.targetReached : 0);
  }

  private start(): void {
    const { motor } = this;
    const { homingMethod: method, homingSpeed, homingAcceleration } = motor.registers;
    if (method === HomingMethod.none) return;
    motor.homed = this.hasFailed = false;
    if (method === HomingMethod.here || method === HomingMethod.formerlyHere) return this.attain();
    if (!motor.servo.axis.mechanics.limits) {
      this.hasFailed = true;
      return motor.log.warn("homing failed, as the axis has no limit to find; give it limits with mechanics");
    }
    this.sought = method === HomingMethod.lowerLimit ? "lower" : "upper";
    const velocity = this.sought === "lower" ? -homingSpeed : homingSpeed;
    motor.rampTo(velocity, homingAcceleration, homingAcceleration, "velocity");
  }

  private attain(): void {
    const { servo, units, registers } = this.motor;
    units.refer(servo.axis.position, registers.homeOffset);
    this.motor.homed = true;
    this.stop();
  }

  private stop(): void {
    this.sought = undefined;
    this.motor.stop("velocity", this.motor.registers.homingAcceleration);
  }
}
