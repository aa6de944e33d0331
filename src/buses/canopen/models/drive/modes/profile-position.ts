import { moveTo } from "../../../../../mechanics/profile.js";
import type { Motor } from "../motor.js";
import { Control, Status } from "../words.js";
import type { Inputs, Mode } from "./mode.js";

/** In revolutions and seconds. Its profile is that of the moment at which it was announced. */
interface SetPoint {
  readonly target: number;
  readonly speed: number;
  readonly acceleration: number;
  readonly deceleration: number;
}

export class ProfilePosition implements Mode {
  /** The one that is being approached, or that a halt has interrupted. */
  private current: SetPoint | undefined;
  private waiting: SetPoint | undefined;
  private acknowledged = false;
  private halted = false;

  constructor(private readonly motor: Motor) {
    motor.stop("position");
  }

  update({ controlWord, risen, halted }: Inputs): void {
    if (halted !== this.halted) {
      this.halted = halted;
      if (halted) this.motor.stop("position");
      else if (this.current) this.begin(this.current);
    }
    if (this.current && this.hasArrived) {
      const { waiting } = this;
      this.current = this.waiting = undefined;
      if (waiting) this.begin(waiting);
    }
    if (risen & Control.start) this.accept(controlWord);
    // While it stays set, the master knows that there is no room for another set-point.
    if (!(controlWord & Control.start) && !this.waiting) this.acknowledged = false;
  }

  status(): number {
    const reached = this.halted ? this.motor.servo.stands : !this.current && this.motor.isInWindow;
    return (reached ? Status.targetReached : 0) | (this.acknowledged ? Status.setPointAcknowledged : 0);
  }

  get isBusy(): boolean {
    return this.current !== undefined && this.hasArrived;
  }

  private get hasArrived(): boolean {
    return !this.halted && this.current?.speed !== 0 && this.motor.isInWindow;
  }

  private accept(controlWord: number): void {
    const { motor, current } = this;
    const { servo, units, registers } = motor;
    const waits = current !== undefined && !(controlWord & Control.immediately);
    if (waits && this.waiting)
      return motor.log.warn("a set-point was ignored, as one is running and another is waiting");
    const before = (this.waiting ?? current)?.target ?? servo.positionDemand;
    const distance = units.revolutions(registers.targetPosition);
    const setPoint = {
      target:
        controlWord & Control.relative ? before + distance : units.place(registers.targetPosition, before),
      speed: motor.velocityOf(registers.profileVelocity),
      acceleration: units.revolutions(registers.acceleration),
      deceleration: units.revolutions(registers.deceleration),
    };
    this.acknowledged = true;
    this.waiting = waits ? setPoint : undefined;
    if (!waits) this.begin(setPoint);
  }

  private begin(setPoint: SetPoint): void {
    const { target, speed, acceleration, deceleration } = (this.current = setPoint);
    const { servo } = this.motor;
    if (this.halted) return;
    if (speed === 0) return this.motor.stop("position");
    servo.follow(moveTo(servo.departure, target, speed, acceleration, deceleration), "position");
  }
}
