/** The exact path of an axis under a force, as a chain of phases in each of which it slides one way or stands. */
import { clamp } from "../base/math.js";
import type { Limits } from "./api.js";
import { fadingResponse, secondResponse } from "./exponentials.js";
import { FARTHEST, type Departure, type Motion } from "./motion.js";

/**
 * Each is an acceleration in the axis's unit, or a rate per second:
 *
 *     acceleration = steady + fading × e^(−fadeRate × time) − drag × velocity − friction × sign(velocity)
 */
export interface Force {
  readonly steady?: number;
  readonly fading?: number;
  readonly fadeRate?: number;
  readonly drag?: number;
  readonly friction?: number;
}

/** In seconds: where the search for the end of a phase begins. */
const SHORTEST_PHASE = 1e-9;
/** The force changes one way only, so a real path has at most six. This ends one that rounding has made chatter. */
const MOST_PHASES = 16;

/** Its times count from its own start. */
interface Phase {
  readonly start: number;
  position(time: number): number;
  velocity(time: number): number;
  /** Once true, it stays true. A phase without it lasts for ever. */
  readonly hasEndedBy?: (time: number) => boolean;
}

export function underForce(from: Departure, force: Force, limits: Limits = [-FARTHEST, FARTHEST]): Motion {
  return new ForcedMotion(
    from,
    { steady: 0, fading: 0, fadeRate: 0, drag: 0, friction: 0, ...force },
    limits,
  );
}

/** A phase's end is looked for only once it has passed, as the next input usually comes before it. */
class ForcedMotion implements Motion {
  private readonly earlier: Phase[] = [];
  private latest: Phase;

  constructor(
    { position, velocity }: Departure,
    private readonly force: Required<Force>,
    private readonly limits: Limits,
  ) {
    const within = clamp(position, ...limits);
    const direction = Math.sign(velocity);
    this.latest = this.isFree(within, direction)
      ? this.sliding(0, within, velocity, direction)
      : this.fromRest(0, within);
  }

  get restsFrom(): number {
    return this.latest.hasEndedBy ? Infinity : this.latest.start;
  }

  position(time: number): number {
    const phase = this.phaseAt(time);
    return clamp(phase.position(time - phase.start), ...this.limits);
  }

  velocity(time: number): number {
    const phase = this.phaseAt(time);
    return phase.velocity(time - phase.start);
  }

  travel(from: number, to: number): number {
    return this.position(to) - this.position(from);
  }

  reversals(to: number): number[] {
    this.phaseAt(to);
    return [...this.earlier, this.latest]
      .flatMap(({ start }) => (start > 0 && start < to ? start : []))
      .reverse();
  }

  private phaseAt(time: number): Phase {
    while (time >= this.latest.start && this.latest.hasEndedBy?.(time - this.latest.start)) {
      const ended = this.latest;
      const duration = firstTime((age) => ended.hasEndedBy?.(age) ?? true);
      const [start, position] = [ended.start + duration, clamp(ended.position(duration), ...this.limits)];
      const chatters = this.earlier.push(ended) >= MOST_PHASES;
      this.latest = chatters ? standing(start, position) : this.fromRest(start, position);
    }
    return time >= this.latest.start
      ? this.latest
      : (this.earlier.findLast(({ start }) => start <= time) ?? this.latest);
  }

  private isFree(position: number, direction: number): boolean {
    return direction > 0 ? position < this.limits[1] : direction < 0 && position > this.limits[0];
  }

  private driveAt(time: number): number {
    const { steady, fading, fadeRate } = this.force;
    return steady + (fading && fading * Math.exp(-fadeRate * time));
  }

  private fromRest(start: number, position: number): Phase {
    const { steady, friction } = this.force;
    const breaksAway = (drive: number): boolean =>
      Math.abs(drive) > friction && this.isFree(position, Math.sign(drive));
    const drive = this.driveAt(start);
    if (breaksAway(drive)) return this.sliding(start, position, 0, Math.sign(drive));
    if (!breaksAway(steady)) return standing(start, position);
    return { ...standing(start, position), hasEndedBy: (time) => breaksAway(this.driveAt(start + time)) };
  }

  private sliding(start: number, origin: number, initial: number, direction: number): Phase {
    const { drag, fadeRate } = this.force;
    const steady = this.force.steady - direction * this.force.friction;
    const fading = this.force.fading * Math.exp(-fadeRate * start);
    const velocity = (time: number): number =>
      initial * Math.exp(-drag * time) +
      steady * fadingResponse(0, drag, time) +
      (fading && fading * fadingResponse(fadeRate, drag, time));
    const position = (time: number): number =>
      origin +
      initial * fadingResponse(0, drag, time) +
      steady * secondResponse(0, drag, time) +
      (fading && fading * secondResponse(fadeRate, drag, time));
    // The force changes its sign at most once. Before and after that, the velocity passes 0 at most once.
    const turn = Math.log(-fading / steady) / fadeRate;
    const hasStopped = (time: number): boolean =>
      time > 0 && (direction * velocity(time) <= 0 || !this.isFree(position(time), direction));
    const hasEndedBy = (time: number): boolean => hasStopped(time) || (turn < time && hasStopped(turn));
    return { start, position, velocity, hasEndedBy };
  }
}

function standing(start: number, position: number): Phase {
  return { start, position: () => position, velocity: () => 0 };
}

/** The search is the same whenever it is made, so the path does not depend on when it was looked at. */
function firstTime(holds: (time: number) => boolean): number {
  let [before, after] = [0, SHORTEST_PHASE];
  while (!holds(after) && after < Infinity) [before, after] = [after, 2 * after];
  for (let middle = (before + after) / 2; before < middle && middle < after; middle = (before + after) / 2) {
    if (holds(middle)) after = middle;
    else before = middle;
  }
  return after;
}
