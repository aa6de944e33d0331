import { at, UsageError } from "../base/errors.js";
import { expected, parseDuration } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import type { Channel } from "../encoder/channel.js";
import type { Mechanics, MechanicsSettings } from "../mechanics/api.js";
import { FARTHEST, oscillation, steady, type Motion } from "../mechanics/motion.js";
import { moveTo, ramp } from "../mechanics/profile.js";
import { recordedPositions, recordedVelocities } from "../mechanics/recording.js";
import { MECHANICS } from "./mechanics-settings.js";
import { courseOf } from "./motion-file/course.js";
import type { Recording } from "./motion-file/read.js";
import { isSpeedUnit, type PositionUnit } from "../base/cells/units.js";
import { Quantity, STEEPEST_GEAR } from "./quantity.js";

/**
 * Moves a shaft or a magnet. A shaft's positions are in revolutions and its speeds in rpm, clockwise
 * positive; a magnet's are in millimetres and mm/s. Each motion takes over from the one before.
 */
export class AxisControl {
  private readonly rotary: boolean;
  /** Speeds come per minute or per second. */
  private readonly secondsPerUnit: number;

  private followed: AxisControl | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly nodeId: number,
    private channel: Channel,
    private readonly seed: number,
    private readonly act: (action: () => void) => void,
  ) {
    this.rotary = channel.resolution.revolutions !== undefined;
    this.secondsPerUnit = this.rotary ? 60 : 1;
  }

  get position(): number {
    return this.channel.axis.position;
  }

  get speed(): number {
    return this.channel.axis.velocity * this.secondsPerUnit;
  }

  /** @internal */
  get leader(): AxisControl | undefined {
    return this.channel.axis.leaders.length > 0 ? this.followed : undefined;
  }

  /** Puts it there at once, at rest. The speed sees no spike. */
  set(position: number): void {
    this.begin(() =>
      steady(
        at("position", () => Quantity.position(position)),
        0,
      ),
    );
  }

  spin(speed: number): void {
    this.begin(() => steady(this.position, this.velocityOf(speed)));
  }

  /** Reaches `speed` at constant acceleration, and keeps it. */
  ramp(speed: number, durationMs: number): void {
    this.begin(() =>
      ramp(this.channel.axis, this.velocityOf(speed), at("duration", () => parseDuration(durationMs)) / 1000),
    );
  }

  /** By default at up to 600 rpm or mm/s, gaining ten times the speed limit each second. */
  move(target: number, limits: { speed?: number; acceleration?: number } = {}): void {
    const position = at("target", () => Quantity.position(target));
    const speed = at("speed", () => Quantity.speedLimit(limits.speed ?? 600));
    const acceleration = at("acceleration", () => Quantity.acceleration(limits.acceleration ?? 10 * speed));
    this.begin(() =>
      moveTo(this.channel.axis, position, speed / this.secondsPerUnit, acceleration / this.secondsPerUnit),
    );
  }

  /** A sine around the present position. */
  oscillate(amplitude: number, periodMs: number): void {
    const swing = at("amplitude", () => Quantity.amplitude(amplitude));
    this.begin(() => oscillation(this.position, swing, at("period", () => Quantity.period(periodMs)) / 1000));
  }

  /** Takes the next position from a plant model. Without `speed`, that follows from the position before. */
  feed(position: number, speed?: number): void {
    const checked = at("position", () => Quantity.position(position));
    const velocity = speed === undefined ? undefined : this.velocityOf(speed);
    this.act(() => this.channel.axis.feed(checked, velocity));
  }

  /** The same for a slow model: it goes on at that speed until the next, for at most three intervals or a second. */
  track(position: number, speed?: number): void {
    const checked = at("position", () => Quantity.position(position));
    const velocity = speed === undefined ? undefined : this.velocityOf(speed);
    this.act(() => this.channel.axis.track(checked, velocity));
  }

  /** Leaves it to that torque in N·m, or on a rod that force in N, and to its mechanics. */
  torque(torque: number): void {
    const checked = at("torque", () => Quantity.torque(torque));
    this.act(() => this.channel.axis.applyTorque(checked));
  }

  /**
   * Changes what it is given, and returns all. An axis that stands is then left to its load. Any other motion goes on,
   * within the limits.
   */
  mechanics(changes: MechanicsSettings = {}): Mechanics {
    const { axis } = this.channel;
    const { limits = axis.mechanics.limits, ...others } = at("mechanics", () => MECHANICS.parse(changes));
    const { inertia, friction, damping, load } = { ...axis.mechanics, ...others };
    const mechanics = { inertia, friction, damping, load, ...(limits && limits !== "none" && { limits }) };
    if (Object.keys(changes).length > 0) this.act(() => axis.setMechanics(mechanics));
    return structuredClone(mechanics);
  }

  /** Stands at `ratio` × the leader's position + `offset`, until another motion takes over. Each keeps its own unit, and `backlash` is in this one's. */
  follow(leader: AxisControl, options: { ratio?: number; offset?: number; backlash?: number } = {}): void {
    const { ratio = 1, offset = 0, backlash = 0, ...others } = { ...options };
    if (typeof options !== "object" || Object.keys(others).length > 0)
      throw expected("a gear such as { ratio: 2, offset: 10 }", options);
    const gear = {
      ratio: at("ratio", () => Quantity.ratio(ratio)),
      offset: at("offset", () => Quantity.position(offset)),
      backlash: at("backlash", () => Quantity.amplitude(backlash)),
    };
    this.checkLeader(leader, gear.ratio);
    this.act(() => this.channel.axis.follow(leader.channel.axis, gear));
    this.followed = leader;
  }

  /** @internal */
  checkLeader(leader: AxisControl, ratio = 1): void {
    if (!(leader instanceof AxisControl) || leader.channel.axis.clock !== this.channel.axis.clock)
      throw new UsageError("expected as leader a shaft or a magnet of the same simulation");
    const { drivenBy } = this.channel.axis;
    if (drivenBy)
      throw new UsageError(`node ${this.nodeId} is moved by ${drivenBy}, so it cannot follow another`);
    if (leader === this) throw new UsageError(`node ${this.nodeId} cannot follow itself`);
    const train = [this.nodeId];
    for (let next: AxisControl | undefined = leader; next; next = next.leader) {
      train.push(next.nodeId);
      if (next === this)
        throw new UsageError(
          `that would be a circle: node ${train.join(" follows ")}; give one of them a motion of its own`,
        );
    }
    if (leader.channel.axis.gain * Math.abs(ratio) * this.channel.axis.gainOfFollowers > STEEPEST_GEAR)
      throw new UsageError(`the ratios of this train multiply to more than ${STEEPEST_GEAR}`);
  }

  /** Adds up to ± `amplitude` to what the sensor sees, whatever the motion. 0 ends it. */
  noise(amplitude: number, seed?: number): void {
    const size = at("amplitude", () => Quantity.amplitude(amplitude));
    const checkedSeed = seed === undefined ? this.seed : at("seed", () => Quantity.seed(seed));
    this.act(() => this.channel.axis.setNoise(size, checkedSeed));
  }

  /** Plays what `readMotion` has read. Played once, it ends at rest. */
  play(recording: Recording, { loop = false }: { loop?: boolean } = {}): void {
    const { times, values, unit, speeds } = recording;
    // The caller is free to change the values, and play them again.
    this.playShared({ times, values: values.slice(), unit, speeds }, loop);
  }

  /** Plays a recording that never changes, with no copy of its own. @internal */
  playShared(recording: Recording, loop: boolean): void {
    const unit = this.unitOf(recording);
    const factor = this.factorFor(unit);
    const course = courseOf(recording, unit === "steps" ? Number(this.channel.range ?? Infinity) : Infinity);
    if (!(course.reach * Math.abs(factor) <= FARTHEST))
      throw new UsageError(`the motion goes beyond ±${FARTHEST}; is its unit right?`);
    this.begin(() =>
      isSpeedUnit(unit)
        ? recordedVelocities(course, factor, this.position, loop)
        : recordedPositions(course, factor, loop),
    );
  }

  /** The unit in which it plays that recording. @internal */
  unitOf({ unit, speeds }: Recording): PositionUnit {
    if (unit !== undefined) return unit;
    if (speeds) return this.rotary ? "rpm" : "mm/s";
    return this.rotary ? "rev" : "mm";
  }

  /** Takes a magnet off its rod, or puts it back. */
  setPresent(present: boolean): void {
    if (this.rotary) throw new UsageError("only a magnet can be taken away");
    this.act(() => this.channel.axis.setPresent(present));
  }

  /** Another device now measures the same axis. @internal */
  rebind(channel: Channel): void {
    this.channel = channel;
  }

  /** As if it had been moving like that all along, or following. @internal */
  beginAt(position: number, speed: number): void {
    const { axis } = this.channel;
    if (this.leader) axis.forgetPast();
    else axis.beginWith(steady(position, this.velocityOf(speed)));
  }

  private begin(motion: () => Motion): void {
    this.act(() => this.channel.axis.begin(motion()));
  }

  private velocityOf(speed: number): number {
    return at("speed", () => Quantity.speed(speed)) / this.secondsPerUnit;
  }

  /** Steps are those of the output as it is scaled now, so that a log of 6004h plays back as itself. */
  private factorFor(unit: PositionUnit): number {
    const steps = 1 / this.channel.outputStepsPerUnit;
    const factors: Partial<Record<PositionUnit, number>> = this.rotary
      ? { rev: 1, deg: 1 / 360, rad: 1 / (2 * Math.PI), steps, rpm: 1 / 60, rps: 1 }
      : { mm: 1, um: 0.001, cm: 10, m: 1000, steps, "mm/s": 1 };
    const factor = factors[unit];
    if (factor !== undefined) return factor;
    throw new UsageError(
      `a ${this.rotary ? "shaft" : "magnet"} cannot move in ${unit}, only in ${alternatives(Object.keys(factors))}`,
    );
  }
}
