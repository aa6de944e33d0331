import { SECOND, type Clock, type Micros } from "../time/clock.js";
import { coveringAt, fedSample, steady, type Departure, type Motion } from "./motion.js";
import { noiseAt } from "./noise.js";

/** How far back a measurement may look. */
const LONGEST_WINDOW: Micros = SECOND;
/** Fed positions further apart than this are separate moves, not samples of one. */
const LONGEST_FEED_INTERVAL: Micros = SECOND;

interface Stretch {
  readonly start: Micros;
  readonly motion: Motion;
}

interface Sample {
  readonly time: Micros;
  readonly position: number;
}

interface Feeding {
  readonly latest: Sample;
  readonly before: Sample | undefined;
  /** Until then the next sample is awaited, and what has happened since the latest is unknown. */
  readonly awaitedUntil: Micros;
}

/** A follower stands at `ratio` × its leader's position + `offset`. */
export interface Gear {
  readonly ratio: number;
  readonly offset: number;
}

/** One thing that moves: a shaft, or a magnet. Its position is computed when asked; nothing ticks. */
export class Axis implements Departure {
  /** A magnet can be taken off its rod. */
  present = true;
  private current: Stretch;
  /** Oldest first. The oldest stands for all time before it too. */
  private readonly past: Stretch[] = [];
  private noise = { amplitude: 0, seed: 0 };
  private feeding: Feeding | undefined;
  private leader: Axis | undefined;
  private readonly followers = new Map<Axis, Gear>();

  constructor(
    readonly clock: Clock,
    private readonly changed: () => void,
  ) {
    this.current = { start: clock.now(), motion: steady(0, 0) };
  }

  get position(): number {
    const { start, motion } = this.current;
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
    return this.noise.amplitude === 0 && this.clock.now() >= this.restsAt;
  }

  /** Those that drive it, the nearest first. */
  get leaders(): Axis[] {
    return this.leader ? [this.leader, ...this.leader.leaders] : [];
  }

  /** How many times as far it moves as the first in its train. */
  get gain(): number {
    return Math.abs(this.leader?.followers.get(this)?.ratio ?? 1) * (this.leader?.gain ?? 1);
  }

  /** How many times as far as it the fastest behind it moves, or 1. */
  get gainOfFollowers(): number {
    return Math.max(
      1,
      ...[...this.followers].map(([axis, { ratio }]) => Math.abs(ratio) * axis.gainOfFollowers),
    );
  }

  velocityBefore(age: Micros): number {
    return this.velocityAt(this.clock.now() - age);
  }

  /** The sensed distance covered in the last `window`, which is at most `LONGEST_WINDOW`. A feed's ends at its latest sample. */
  travelOver(window: Micros): number {
    const end = this.knownUntil();
    return this.travelBetween(end - window, end, this.noiseBefore(0) - this.noiseBefore(window));
  }

  /** Starts a motion that is taken to have been going on already, as a shaft turns before the encoder boots. */
  beginWith(motion: Motion): void {
    this.begin(motion);
    this.forgetPast();
  }

  forgetPast(): void {
    this.past.length = 0;
  }

  begin(motion: Motion): void {
    const now = this.clock.now();
    if (this.current.start < now || this.past.length === 0) this.past.push(this.current);
    this.current = { start: now, motion };
    while ((this.past[1]?.start ?? Infinity) < now - LONGEST_WINDOW) this.past.shift();
    this.feeding = undefined;
    this.leader?.followers.delete(this);
    this.leader = undefined;
    this.moved();
  }

  /** It asks the leader each time, so it cannot lag or drift. The leader's noise is its sensor's, and stays there. */
  follow(leader: Axis, gear: Gear): void {
    const [start, { ratio, offset }] = [this.clock.now(), gear];
    const timeOf = (seconds: number): Micros => start + Math.round(seconds * SECOND);
    this.begin({
      position: () => offset + ratio * leader.position,
      velocity: (time) => ratio * leader.velocityAt(timeOf(time)),
      travel: (from, to) => ratio * leader.travelBetween(timeOf(from), timeOf(to)),
      restsFrom: Infinity,
    });
    this.leader = leader;
    leader.followers.set(this, gear);
  }

  /** Takes the next position of a stream. Without a velocity, the way from the one before was covered evenly. */
  feed(position: number, velocity?: number): void {
    const latest = { time: this.clock.now(), position };
    // Of several samples at one moment the last counts.
    const before = this.feeding?.latest.time === latest.time ? this.feeding.before : this.feeding?.latest;
    const interval = latest.time - (before?.time ?? -Infinity);
    const continues = before !== undefined && interval <= LONGEST_FEED_INTERVAL;
    const derived = continues ? ((position - before.position) * SECOND) / interval : 0;
    // Three intervals, so that a sample which is a little late does not make the speed drop out.
    const freshFor = Math.min(3 * interval, LONGEST_FEED_INTERVAL);
    const sample = fedSample(position, velocity ?? derived, freshFor / SECOND);
    const measured = continues && velocity === undefined;
    this.begin(measured ? coveringAt(0, sample) : sample);
    const ended = measured ? this.past.pop() : undefined;
    if (ended) this.past.push({ start: ended.start, motion: coveringAt(derived, ended.motion) });
    this.feeding = { latest, before, awaitedUntil: latest.time + (measured ? freshFor : 0) };
  }

  setNoise(amplitude: number, seed: number): void {
    this.noise = { amplitude, seed };
    this.changed();
  }

  setPresent(present: boolean): void {
    this.present = present;
    this.changed();
  }

  private get restsAt(): Micros {
    return this.leader?.restsAt ?? this.current.start + this.current.motion.restsFrom * SECOND;
  }

  private moved(): void {
    this.changed();
    for (const follower of this.followers.keys()) follower.moved();
  }

  private knownUntil(): Micros {
    if (this.leader) return Math.max(this.current.start, this.leader.knownUntil());
    const now = this.clock.now();
    return this.feeding && now < this.feeding.awaitedUntil ? this.feeding.latest.time : now;
  }

  private velocityAt(time: Micros): number {
    const { start, motion } = this.stretchAt(time);
    return motion.velocity(Math.max(0, time - start) / SECOND);
  }

  private travelBetween(from: Micros, end: Micros, travel = 0): number {
    let stretch: Stretch | undefined = this.current;
    for (let i = this.past.length - 1; stretch && end > from; stretch = this.past[i--]) {
      const { start, motion } = stretch;
      const begin = Math.min(end, Math.max(from, start));
      if (begin < end) travel += motion.travel((begin - start) / SECOND, (end - start) / SECOND);
      if (i < 0 && begin > from) travel += (motion.velocity(0) * (begin - from)) / SECOND;
      end = begin;
    }
    return travel;
  }

  private stretchAt(time: Micros): Stretch {
    if (time >= this.current.start) return this.current;
    return this.past.findLast(({ start }) => start <= time) ?? this.past[0] ?? this.current;
  }

  private noiseBefore(age: Micros): number {
    const { amplitude, seed } = this.noise;
    return amplitude === 0 ? 0 : amplitude * noiseAt(seed, this.clock.now() - age);
  }
}
