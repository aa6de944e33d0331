import { SECOND, type Micros } from "../time/clock.js";
import type { MotionHistory } from "./history.js";
import { later, type Motion, type TimedMotion } from "./motion.js";

interface GearTrain {
  readonly leader: { readonly history: MotionHistory };
  readonly ratio: number;
  readonly offset: number;
}

/** A leader's motion from `start` on, seen through a gear. It keeps to whole microseconds, so both agree exactly. */
export class Geared implements Motion {
  constructor(
    private readonly train: GearTrain,
    private readonly leading: TimedMotion,
    private readonly start: Micros,
  ) {}

  get restsFrom(): number {
    return Math.max(0, this.leading.motion.restsFrom - this.leadersTime(0));
  }

  position(time: number): number {
    return this.train.offset + this.train.ratio * this.leading.motion.position(this.leadersTime(time));
  }

  velocity(time: number): number {
    return this.train.ratio * this.leading.motion.velocity(this.leadersTime(time));
  }

  /** A feed tells only later how the way was covered, so this asks the leader's history. */
  travel(from: number, to: number): number {
    return this.train.ratio * this.train.leader.history.travelBetween(this.momentOf(from), this.momentOf(to));
  }

  reversals(to: number): Iterable<number> {
    return later(this.leading.motion, this.leadersTime(0)).reversals(to);
  }

  private momentOf(time: number): Micros {
    return this.start + Math.round(time * SECOND);
  }

  private leadersTime(time: number): number {
    return (this.momentOf(time) - this.leading.start) / SECOND;
  }
}
