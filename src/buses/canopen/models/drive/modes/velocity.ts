/** The two modes that take 60FFh. */
import { steady } from "../../../../../mechanics/motion.js";
import type { Motor } from "../motor.js";
import { Status } from "../words.js";
import type { Inputs, Mode } from "./mode.js";

export class ProfileVelocity implements Mode {
  /** What the present ramp was planned with. A master may write the same again in every cycle. */
  private planned = { target: NaN, acceleration: NaN, deceleration: NaN };

  constructor(private readonly motor: Motor) {}

  update({ halted }: Inputs): void {
    const { motor, planned } = this;
    const { targetVelocity, acceleration, deceleration } = motor.registers;
    const target = halted ? 0 : motor.velocityOf(targetVelocity);
    const hasSameRamps = acceleration === planned.acceleration && deceleration === planned.deceleration;
    if (target === planned.target && hasSameRamps) return;
    this.planned = { target, acceleration, deceleration };
    motor.rampTo(halted ? 0 : targetVelocity, acceleration, deceleration, "velocity");
  }

  status(): number {
    const { servo, units, registers } = this.motor;
    const isAt = (velocity: number): boolean =>
      Math.abs(units.increments(servo.axis.velocity - velocity)) <= registers.velocityWindow;
    return (isAt(this.planned.target) ? Status.targetReached : 0) | (isAt(0) ? Status.standstill : 0);
  }
}

/** The master makes the ramps, so each target holds at once, as far as the torque allows. */
export class CyclicVelocity implements Mode {
  private target: number | "halted" | undefined;

  constructor(private readonly motor: Motor) {}

  update({ halted }: Inputs): void {
    const { motor } = this;
    const target = halted ? "halted" : motor.velocityOf(motor.registers.targetVelocity);
    if (target === this.target) return;
    this.target = target;
    if (target === "halted") motor.stop("velocity");
    else motor.servo.follow(steady(motor.servo.axis.position, target), "velocity");
  }

  status(): number {
    if (this.target !== "halted") return Status.followsTarget;
    return this.motor.servo.stands ? Status.targetReached : 0;
  }
}
