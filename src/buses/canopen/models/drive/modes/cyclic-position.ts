import { steady } from "../../../../../mechanics/motion.js";
import { SECOND } from "../../../../../time/clock.js";
import type { Motor } from "../motor.js";
import { SERVO_CYCLE } from "../servo.js";
import { Status } from "../words.js";
import type { Inputs, Mode, PositionSource } from "./mode.js";

/** In increments. A demand that is this close to its target rests there. */
const NEGLIGIBLE = 0.001;

/** In periods. To go on from a demand that has overshot for longer would make it swing. */
const OVERDUE = 1.5;

/** Goes evenly to each target within the period of 60C2h. What its source held before the mode began is no target. */
export class CyclicPosition implements Mode {
  /** In revolutions, until the demand rests there. */
  private target: number | undefined;
  /** In seconds. */
  private period = 0;
  private halted = false;

  constructor(
    private readonly motor: Motor,
    private readonly source: PositionSource,
  ) {
    motor.stop("position");
  }

  update({ halted, written }: Inputs): void {
    if (halted && !this.halted) {
      this.target = undefined;
      this.motor.stop("position");
    }
    this.halted = halted;
    if (written[this.source] && !halted) return this.approach();
    // The demand goes on until a servo cycle finds it overdue. So a target that is a little late causes no jolt.
    if (this.target === undefined || this.motor.servo.age <= this.period) return;
    this.motor.servo.follow(steady(this.target, 0), "position");
    this.target = undefined;
  }

  status(): number {
    if (!this.halted) return Status.followsTarget;
    return this.motor.servo.stands ? Status.targetReached : 0;
  }

  private approach(): void {
    const { servo, units, registers } = this.motor;
    const isOverdue = servo.age > OVERDUE * this.period;
    const position = (isOverdue ? this.target : undefined) ?? servo.positionDemand;
    const target = units.place(registers[this.source], position);
    if (target === position && servo.demandRests) return;
    this.target = target;
    // A demand is looked at only once in a servo cycle, and would overshoot a shorter period by far.
    this.period = Math.max(registers.periodValue / 10 ** -registers.periodExponent, SERVO_CYCLE / SECOND);
    const isThere = Math.abs(target - position) < units.revolutions(NEGLIGIBLE);
    servo.follow(
      isThere ? steady(target, 0) : steady(position, (target - position) / this.period),
      "position",
    );
  }
}
