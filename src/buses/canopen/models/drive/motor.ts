import type { Log } from "../../../../base/log.js";
import { clamp } from "../../../../base/math.js";
import { changeVelocity } from "../../../../mechanics/profile.js";
import type { Registers } from "./registers.js";
import type { Loop, Servo } from "./servo.js";
import type { Units } from "./units.js";

/** What every mode works with. Its own arguments are in the objects' units. */
export class Motor {
  /** It lasts until the power goes or the node is reset. */
  homed = false;

  constructor(
    readonly servo: Servo,
    readonly units: Units,
    readonly registers: Registers,
    readonly log: Log,
  ) {}

  /** The demand rests, and the axis is within 6067h of it. */
  get isInWindow(): boolean {
    const { servo, units, registers } = this;
    return servo.demandRests && Math.abs(units.increments(servo.followingError)) <= registers.positionWindow;
  }

  /** In revolutions per second, within 6080h. */
  velocityOf(increments: number): number {
    return clamp(this.units.revolutions(increments), -this.servo.maxSpeed, this.servo.maxSpeed);
  }

  rampTo(velocity: number, acceleration: number, deceleration: number, loop: Loop): void {
    const { servo, units } = this;
    const rates = [units.revolutions(acceleration), units.revolutions(deceleration)] as const;
    const from = loop === "position" ? servo.departure : servo.axis;
    servo.follow(changeVelocity(from, this.velocityOf(velocity), ...rates), loop);
  }

  stop(loop: Loop, deceleration = this.registers.deceleration): void {
    this.rampTo(0, deceleration, deceleration, loop);
  }
}
