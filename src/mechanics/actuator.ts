import { Timer, type Micros } from "../time/clock.js";
import type { ActuatedQuantity } from "./api.js";
import type { Axis } from "./axis.js";
import { steady } from "./motion.js";

export interface Response {
  readonly sets: ActuatedQuantity;
  /** The time constant of a first-order lag, in seconds. */
  readonly lag: number;
  /** After so long without a value, a speed or a torque becomes 0. */
  readonly timeout: Micros | undefined;
}

/** Lets a controller's ordinary output move an axis, with no model of a drive between them. */
export class Actuator {
  hasTimedOut = false;
  private readonly watchdog: Timer;

  constructor(
    private readonly axis: Axis,
    private readonly response: Response,
    onTimeout: () => void,
  ) {
    axis.drivenBy = "an actuator";
    axis.isHeld = response.sets !== "torque";
    this.watchdog = new Timer(axis.clock, () => {
      this.hasTimedOut = true;
      // A motion command that has taken over is none of the controller's.
      if (response.sets !== "position" && axis.movedBy === this) this.apply(0);
      onTimeout();
    });
  }

  /** A position or a velocity in the axis's unit, or a torque. */
  set(value: number): void {
    const { timeout } = this.response;
    this.hasTimedOut = false;
    if (timeout !== undefined) this.watchdog.startIn(timeout);
    this.apply(value);
    this.axis.movedBy = this;
  }

  stop(): void {
    this.watchdog.stop();
  }

  private apply(value: number): void {
    const { axis } = this;
    const { sets, lag } = this.response;
    if (sets === "torque") return axis.applyTorque(value, lag);
    if (sets === "position") return lag > 0 ? axis.approachPosition(value, lag) : axis.feed(value);
    return lag > 0 ? axis.approachVelocity(value, lag) : axis.begin(steady(axis.position, value));
  }
}
