/**
 * The motor and its control loops. There are no gains to tune: the axis is given the demand itself while the
 * torque for that is within the limit. Otherwise it gets the limit, and catches up with the torque that is left.
 */
import { clamp } from "../../../../base/math.js";
import type { Axis } from "../../../../mechanics/axis.js";
import { torqueFor } from "../../../../mechanics/mechanics.js";
import { later, steady, superposed, type Departure, type Motion } from "../../../../mechanics/motion.js";
import { moveTo } from "../../../../mechanics/profile.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";

export const SERVO_CYCLE: Micros = MILLISECOND;
/** The same in seconds. The torque is worked out for so far ahead. */
const AHEAD = SERVO_CYCLE / SECOND;
/** Catching up counts on this share of the torque that is left, so that it can brake in time. */
const SPARE_SHARE = 0.8;
/** With none left it counts on this share of all, so that an overloaded motor still pulls toward the demand. */
const LEAST_SHARE = 0.1;
/** Relative. Rounding must not take a demand that is just at a limit beyond it. */
const ROUNDING = 1e-12;

/** The position loop makes up for the way that was lost, and the velocity loop does not. */
export type Loop = "position" | "velocity";

export class Servo {
  /** In N·m. */
  maxTorque = 0;
  /** In revolutions per second. */
  maxSpeed = 0;
  /** The motor's, in N·m. */
  torque = 0;
  /** It cannot do what is demanded. */
  limited = false;
  private loop: Loop | "torque" | "off" = "off";
  private demand: Motion = steady(0, 0);
  private demandedAt: Micros = 0;
  private torqueDemand = 0;
  /** The axis has the demand as its motion. */
  private onDemand = false;
  private isActing = false;

  /** `disturbed` hears when someone else moves the axis, or changes its mechanics. */
  constructor(
    readonly axis: Axis,
    disturbed: () => void,
  ) {
    axis.listeners.add(() => {
      if (this.isActing) return;
      this.onDemand = false;
      disturbed();
    });
  }

  get isOn(): boolean {
    return this.loop !== "off";
  }

  get positionDemand(): number {
    return this.loop === "position" ? this.demand.position(this.age) : this.axis.position;
  }

  /** Where the next demand begins. It has the true velocity, as a cyclic master can demand any. */
  get departure(): Departure {
    return { position: this.positionDemand, velocity: this.axis.velocity };
  }

  get velocityDemand(): number {
    return this.loop === "position" || this.loop === "velocity" ? this.demand.velocity(this.age) : 0;
  }

  /** In revolutions. */
  get followingError(): number {
    return this.loop === "position" ? this.demand.position(this.age) - this.axis.position : 0;
  }

  get demandRests(): boolean {
    return this.loop === "off" || this.loop === "torque" || this.age >= this.demand.restsFrom - ROUNDING;
  }

  get stands(): boolean {
    return this.demandRests && this.axis.velocity === 0;
  }

  /** A load pulls the axis on, and the whole torque cannot slow it. */
  get isOverhauled(): boolean {
    const { velocity } = this.axis;
    return Math.sign(velocity) * this.torqueFor(velocity, 0) <= -this.maxTorque && velocity !== 0;
  }

  /** The seconds since the demand was given. */
  get age(): number {
    return (this.axis.clock.now() - this.demandedAt) / SECOND;
  }

  /** Like `push`, it takes effect at the next `control`. */
  follow(demand: Motion, loop: Loop): void {
    this.loop = loop;
    this.demand = demand;
    this.demandedAt = this.axis.clock.now();
    this.onDemand = false;
  }

  push(torque: number): void {
    this.loop = "torque";
    this.torqueDemand = torque;
  }

  /** Lets the axis coast. */
  release(): void {
    if (this.isOn) this.apply(0);
    this.loop = "off";
    this.limited = false;
  }

  /** Decides what the axis does until the next cycle. */
  control(): void {
    if (this.loop === "off") return;
    const { position, velocity } = this.axis;
    if (this.loop === "torque") return this.exert(this.torqueDemand, velocity);
    const { age, demand } = this;
    const lead = position - demand.position(age);
    if (this.loop === "position" && Math.abs(lead) > ROUNDING * (1 + Math.abs(position))) {
      this.onDemand = false;
      const way = superposed(later(demand, age), this.catchingUp(lead, velocity));
      if (this.manages(way.velocity(AHEAD), velocity)) this.impose(way);
      this.limited = true;
    } else if (!this.manages(demand.velocity(age + AHEAD), velocity)) this.onDemand = false;
    else if (!this.onDemand) {
      const shift = this.loop === "velocity" ? lead : 0;
      this.impose(age === 0 && shift === 0 ? demand : later(demand, age, shift));
      this.onDemand = true;
    }
  }

  /** Whether the axis can reach that velocity by the next cycle. If not, it is given what the motor has. */
  private manages(wanted: number, velocity: number): boolean {
    const { atLimit } = this.axis;
    const isBlocked = atLimit === (wanted > 0 ? "upper" : "lower") && wanted !== 0;
    const isTooFast = Math.abs(wanted) > Math.max(this.maxSpeed, Math.abs(velocity)) * (1 + ROUNDING);
    this.torque =
      isBlocked || isTooFast ? wanted * Infinity : this.torqueFor(velocity, (wanted - velocity) / AHEAD);
    this.limited = Math.abs(this.torque) > this.maxTorque;
    if (this.limited) this.exert(this.torque, velocity);
    return !this.limited;
  }

  /** Applies as much of that torque as the limits of torque and speed allow. */
  private exert(wanted: number, velocity: number): void {
    const direction = Math.sign(wanted);
    const top = direction * this.maxSpeed;
    const toReachTop = this.torqueFor(velocity, (top - velocity) / AHEAD);
    const allowed = direction * toReachTop < Math.abs(wanted) && direction !== 0 ? toReachTop : wanted;
    const torque = clamp(allowed, -this.maxTorque, this.maxTorque);
    this.limited = torque !== wanted;
    // A torque that stayed for longer than a cycle, as on a busy host, would overshoot the top speed.
    if (torque !== toReachTop || !this.limited || this.axis.atLimit) return this.apply(torque);
    this.torque = torque;
    this.impose(steady(this.axis.position, top));
  }

  /** The way from that lead over the demand back to none. */
  private catchingUp(lead: number, velocity: number): Motion {
    const { age, demand, maxTorque, maxSpeed } = this;
    const demanded = demand.velocity(age);
    const taken = Math.abs(this.torqueFor(velocity, (demand.velocity(age + AHEAD) - demanded) / AHEAD));
    const spare = Math.max(SPARE_SHARE * (maxTorque - taken), LEAST_SHARE * maxTorque, ROUNDING);
    const acceleration = spare / (2 * Math.PI * this.axis.mechanics.inertia);
    return moveTo({ position: lead, velocity: velocity - demanded }, 0, 2 * maxSpeed, acceleration);
  }

  private torqueFor(velocity: number, acceleration: number): number {
    return torqueFor(this.axis.mechanics, this.axis.unit, velocity, acceleration);
  }

  private impose(motion: Motion): void {
    this.isActing = true;
    this.axis.begin(motion);
    this.isActing = false;
  }

  private apply(torque: number): void {
    this.torque = torque;
    if (this.axis.torque === torque) return;
    this.isActing = true;
    this.axis.applyTorque(torque);
    this.isActing = false;
  }
}
