import type { Axis } from "../../mechanics/axis.js";
import type { AnyNode } from "../../simulation/node.js";
import type { Micros } from "../../time/clock.js";
import { Course } from "./story.js";

/** In rpm or mm/s. An axis that runs out behind a lag never quite stands, so a share of its top speed counts as rest. */
const REST = { least: 0.1, share: 0.02 };
const MOST_CHANGES = 1000;

/** The true motion of the axis that an encoder sits on. */
export class AxisWatch {
  readonly course = new Course();
  firstMoved: Micros | undefined;
  /** When it last ran into a limit, and into which. */
  crash: { readonly time: Micros; readonly limit: string } | undefined;
  /** The times at which it began and ceased to move, in turn. */
  readonly changes: Micros[] = [];
  private readonly axis: Axis;
  private topSpeed = 0;

  constructor(
    node: AnyNode,
    private readonly all: readonly AnyNode[],
  ) {
    [this.axis] = node.device.sensor.axes;
  }

  /** The node whose actuator or motor moves it, if a controller can. An actuator is fitted when its node first starts. */
  get driver(): AnyNode | undefined {
    const { driven } = this;
    return driven && this.all.find(({ device }) => device.sensor.axes[0] === driven);
  }

  get position(): number {
    return this.axis.position;
  }

  get isAtRest(): boolean {
    return this.speed <= Math.max(REST.least, REST.share * this.topSpeed);
  }

  /** It is slow enough to count as at rest, but is told to go on, and does. */
  get isCreeping(): boolean {
    const { value = 0, sets, timedOut } = this.driver?.status().actuator ?? {};
    return sets === "speed" && !timedOut && Math.min(Math.abs(value), this.speed) > REST.least;
  }

  /** A motion command of the script is none of the controller's. */
  get isDriven(): boolean {
    return this.driver?.status().actuator === undefined || this.driven?.movedBy !== undefined;
  }

  /** The actuator has taken back a value that the controller never did. */
  get hasTimedOut(): boolean {
    const { timedOut, value, sets } = this.driver?.status().actuator ?? {};
    return timedOut === true && sets !== "position" && value !== 0;
  }

  get speedInWords(): string {
    return `${Number(this.speed.toPrecision(3))} ${this.axis.unit === "revolution" ? "rpm" : "mm/s"}`;
  }

  sample(time: Micros): void {
    this.topSpeed = Math.max(this.topSpeed, this.speed);
    const [wasMoving, isMoving] = [this.changes.length % 2 === 1, !this.isAtRest];
    const limit = this.axis.atLimit ?? this.driven?.atLimit;
    if (limit && wasMoving && !isMoving) this.crash = { time, limit };
    if (isMoving) this.firstMoved ??= time;
    if (isMoving !== wasMoving && this.changes.push(time) > MOST_CHANGES) this.changes.splice(0, 2);
    this.course.add(time, this.axis.position);
  }

  private get driven(): Axis | undefined {
    return [this.axis, ...this.axis.leaders].find(({ drivenBy }) => drivenBy !== undefined);
  }

  private get speed(): number {
    return Math.abs(this.axis.velocity) * (this.axis.unit === "revolution" ? 60 : 1);
  }
}
