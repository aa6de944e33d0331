import { clamp } from "../base/math.js";
import { SECOND, type Clock, type Micros } from "../time/clock.js";
import type { Mechanics } from "./api.js";
import { bounded, withBacklash } from "./constraints.js";
import { underForce, type Force } from "./dynamics.js";
import { Geared } from "./geared.js";
import { MotionHistory } from "./history.js";
import { defaultMechanics, forceOf, type Unit } from "./mechanics.js";
import {
  coveringAt,
  extrapolated,
  fedSample,
  later,
  steady,
  type Departure,
  type Motion,
  type TimedMotion,
} from "./motion.js";
import { noiseAt } from "./noise.js";
import { FirstOrderLag } from "./lag.js";

/** Fed positions further apart than this are separate moves, not samples of one. */
const LONGEST_FEED_INTERVAL: Micros = SECOND;

interface Sample {
  readonly time: Micros;
  readonly position: number;
}

interface FeedState {
  readonly latest: Sample;
  readonly before: Sample | undefined;
  /** Until then the next sample is awaited, and what has happened since the latest is unknown. */
  readonly awaitedUntil: Micros;
}

/** A follower stands at `ratio` × its leader's position + `offset`, give or take half the `backlash`. */
export interface Gear {
  readonly ratio: number;
  readonly offset: number;
  readonly backlash: number;
}

interface Coupling extends Gear {
  readonly leader: Axis;
  readonly since: Micros;
}

/** One thing that moves: a shaft, or a magnet. Its position is computed when asked; nothing ticks. */
export class Axis implements Departure {
  /** A magnet can be taken off its rod. */
  present = true;
  /** What gives it its motions by itself, such as "an actuator". Such an axis cannot follow another. */
  drivenBy: string | undefined;
  /** What drives it also holds it still, so new mechanics do not leave it to its load. */
  isHeld = false;
  /** Who gave the present motion may note itself here. The next motion from anyone clears it. */
  movedBy: object | undefined;
  /** Each hears whenever it is given a new motion. */
  readonly listeners = new Set<() => void>();
  readonly history: MotionHistory;
  private given: Mechanics | undefined;
  /** The present motion, as it would be without limits. */
  private unbounded: TimedMotion;
  /** The motion that was imposed last. Each change of the limits starts from it, so that they do not pile up. */
  private imposed: TimedMotion;
  private noise = { amplitude: 0, seed: 0 };
  private feeding: FeedState | undefined;
  /** It is there while forces move the axis, and not a motion that is imposed on it. */
  private applied: FirstOrderLag | undefined;
  private coupling: Coupling | undefined;
  private readonly followers = new Set<Axis>();

  constructor(
    readonly clock: Clock,
    readonly unit: Unit,
    position = 0,
  ) {
    this.imposed = this.unbounded = { start: clock.now(), motion: steady(position, 0) };
    this.history = new MotionHistory(this.imposed);
  }

  get hasMechanics(): boolean {
    return this.given !== undefined;
  }

  get mechanics(): Mechanics {
    return this.given ?? defaultMechanics(this.unit);
  }

  /** In N·m or N. It is `undefined` while a motion is imposed, which takes whatever force it needs. */
  get torque(): number | undefined {
    return this.applied?.valueAt(this.clock.now());
  }

  get backlash(): number {
    return this.coupling?.backlash ?? 0;
  }

  get atLimit(): "lower" | "upper" | undefined {
    const { limits } = this.mechanics;
    if (!limits) return undefined;
    const { position } = this;
    return position <= limits[0] ? "lower" : position >= limits[1] ? "upper" : undefined;
  }

  get position(): number {
    const { start, motion } = this.history.current;
    // An axis that has never moved needs no time, which spares a system call on some hosts.
    return motion.position(motion.restsFrom === 0 ? 0 : (this.clock.now() - start) / SECOND);
  }

  get velocity(): number {
    return this.velocityBefore(0);
  }

  /** What the sensing element sees: the position, with noise. */
  get sensedPosition(): number {
    return this.position + this.noiseBefore(0);
  }

  get atRest(): boolean {
    return (
      this.noise.amplitude === 0 &&
      this.clock.now() >= this.history.current.start + this.history.current.motion.restsFrom * SECOND
    );
  }

  /** Those that drive it, the nearest first. */
  get leaders(): Axis[] {
    return this.coupling ? [this.coupling.leader, ...this.coupling.leader.leaders] : [];
  }

  /** How many times as far it moves as the first in its train. */
  get gain(): number {
    return this.coupling ? Math.abs(this.coupling.ratio) * this.coupling.leader.gain : 1;
  }

  /** How many times as far as it the fastest behind it moves, or 1. */
  get gainOfFollowers(): number {
    return Math.max(
      1,
      ...[...this.followers].map((axis) => Math.abs(axis.coupling?.ratio ?? 1) * axis.gainOfFollowers),
    );
  }

  velocityBefore(age: Micros): number {
    return this.history.velocityAt(this.clock.now() - age);
  }

  /** The sensed distance covered in the last `window`, which is at most a second. A feed's ends at its latest sample. */
  travelOver(window: Micros): number {
    const end = this.knownUntil();
    return this.history.travelBetween(end - window, end, this.noiseBefore(0) - this.noiseBefore(window));
  }

  /** Starts a motion that is taken to have been going on already, as a shaft turns before the encoder boots. */
  beginWith(motion: Motion): void {
    this.begin(motion);
    this.forgetPast();
  }

  /** A follower is then in the middle of its backlash again. */
  forgetPast(): void {
    if (this.coupling) this.follow(this.coupling.leader, this.coupling);
    this.history.forget();
  }

  /** Imposes a motion, which only the limits can hold back. */
  begin(motion: Motion): void {
    this.release();
    this.imposed = { start: this.clock.now(), motion };
    this.proceed(motion);
  }

  /** From now on it moves under that torque and its mechanics. With a `lag` in seconds, the torque builds up. */
  applyTorque(torque: number, lag = 0): void {
    const applied = new FirstOrderLag(this.clock.now(), this.torque ?? 0, torque, lag);
    this.release();
    this.applied = applied;
    this.proceed(this.under(forceOf(this.mechanics, this.unit, applied)));
  }

  /** Its velocity tends to that one with the time constant `lag`, which is in seconds and not 0. */
  approachVelocity(velocity: number, lag: number): void {
    this.begin(this.under({ steady: velocity / lag, drag: 1 / lag }));
  }

  /** The same for its position. */
  approachPosition(target: number, lag: number): void {
    const { position } = this;
    this.begin(this.under({ drag: 1 / lag }, { position, velocity: (target - position) / lag }));
  }

  /** An axis that stands by itself is left to its forces. An imposed motion goes on, within the new limits. */
  setMechanics(mechanics: Mechanics): void {
    const { applied, coupling, feeding, imposed, movedBy, position, velocity } = this;
    this.given = mechanics;
    if (coupling) return this.keepFollowing(coupling);
    const age = (this.clock.now() - imposed.start) / SECOND;
    const stands = velocity === 0 && age >= imposed.motion.restsFrom && !feeding && !this.isHeld;
    if (applied || stands) this.applyTorque(applied?.target ?? 0, applied?.lag);
    // What an old limit has held back is not made up for by a jump.
    else this.proceed(later(imposed.motion, age, position - imposed.motion.position(age)));
    this.movedBy = movedBy;
  }

  /** The leader's noise is its sensor's, and stays there. */
  follow(leader: Axis, gear: Gear): void {
    this.release();
    this.coupling = { ...gear, leader, since: this.clock.now() };
    leader.followers.add(this);
    this.keepFollowing(this.coupling, gear.offset + gear.ratio * leader.position);
  }

  /** Takes the next position of a stream. Without a velocity, the way from the one before was covered evenly. */
  feed(position: number, velocity?: number): void {
    const { latest, before, derived, freshFor } = this.nextSample(position);
    const sample = fedSample(latest.position, velocity ?? derived ?? 0, freshFor / SECOND);
    const measured = derived !== undefined && velocity === undefined;
    this.begin(measured ? coveringAt(0, sample) : sample);
    if (measured) this.history.revisePrevious((ended) => coveringAt(derived, ended));
    this.feeding = { latest, before, awaitedUntil: latest.time + (measured ? freshFor : 0) };
  }

  /** The same for a slow stream: until the next position comes, it goes on at that velocity. */
  track(position: number, velocity?: number): void {
    const { latest, before, derived, freshFor } = this.nextSample(position);
    this.begin(extrapolated(latest.position, velocity ?? derived ?? 0, freshFor / SECOND));
    this.feeding = { latest, before, awaitedUntil: latest.time };
  }

  setNoise(amplitude: number, seed: number): void {
    this.noise = { amplitude, seed };
    this.changed();
  }

  setPresent(present: boolean): void {
    this.present = present;
    this.changed();
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }

  private release(): void {
    this.coupling?.leader.followers.delete(this);
    this.feeding = this.applied = this.coupling = this.movedBy = undefined;
  }

  private proceed(motion: Motion): void {
    const now = this.clock.now();
    const limits = this.given?.limits;
    this.unbounded = { start: now, motion };
    this.history.add(limits ? { start: now, motion: bounded(motion, limits) } : this.unbounded);
    for (const follower of this.followers) if (follower.coupling) follower.keepFollowing(follower.coupling);
    this.changed();
  }

  private under(force: Force, from: Departure = this): Motion {
    return underForce({ position: from.position, velocity: from.velocity }, force, this.mechanics.limits);
  }

  /** It takes up each of the leader's motions, so it cannot lag or drift. */
  private keepFollowing(coupling: Coupling, from?: number): void {
    const { leader, backlash } = coupling;
    const start = this.clock.now();
    const geared = new Geared(coupling, leader.history.current, start);
    if (backlash === 0) return this.proceed(geared);
    const { unbounded } = this;
    this.proceed(
      withBacklash(geared, backlash, from ?? unbounded.motion.position((start - unbounded.start) / SECOND)),
    );
  }

  private nextSample(
    position: number,
  ): Pick<FeedState, "latest" | "before"> & { derived?: number; freshFor: Micros } {
    const { limits } = this.mechanics;
    const latest = { time: this.clock.now(), position: limits ? clamp(position, ...limits) : position };
    // Of several samples at one moment the last counts.
    const before = this.feeding?.latest.time === latest.time ? this.feeding.before : this.feeding?.latest;
    const interval = latest.time - (before?.time ?? -Infinity);
    const continues = before !== undefined && interval <= LONGEST_FEED_INTERVAL;
    const derived = continues ? ((latest.position - before.position) * SECOND) / interval : undefined;
    // Three intervals, so that a sample which is a little late does not make the speed drop out.
    return { latest, before, derived, freshFor: Math.min(3 * interval, LONGEST_FEED_INTERVAL) };
  }

  private knownUntil(): Micros {
    if (this.coupling) return Math.max(this.coupling.since, this.coupling.leader.knownUntil());
    const now = this.clock.now();
    return this.feeding && now < this.feeding.awaitedUntil ? this.feeding.latest.time : now;
  }

  private noiseBefore(age: Micros): number {
    const { amplitude, seed } = this.noise;
    return amplitude === 0 ? 0 : amplitude * noiseAt(seed, this.clock.now() - age);
  }
}
