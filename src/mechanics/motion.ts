import type { Micros } from "../time/clock.js";

/**
 * A movement as a function of the seconds since it began. Positions are in the axis's unit, revolutions or
 * millimetres, and velocities in that unit per second.
 */
export interface Motion {
  position(time: number): number;
  velocity(time: number): number;
  /** The distance covered between two times. It leaves out jumps, which no speed measurement should see. */
  travel(from: number, to: number): number;
  /**
   * The times up to `to` at which it may change its direction, the latest first. A periodic motion need give
   * only those of one period, as the others lead nowhere else.
   */
  reversals(to: number): Iterable<number>;
  /** The time from which it stands still for good, or `Infinity` for as long as none is known. */
  readonly restsFrom: number;
}

/** A motion, and when it began. */
export interface TimedMotion {
  readonly start: Micros;
  readonly motion: Motion;
}

/** Far beyond any machine, and small enough that a position stays exact. */
export const FARTHEST = 1e9;

const NO_REVERSALS = (): readonly number[] => [];

/** Where an axis is, and how fast, when a new motion takes over. */
export interface Departure {
  readonly position: number;
  readonly velocity: number;
}

export function steady(start: number, velocity: number): Motion {
  return new Steady(start, velocity);
}

/** A drive begins one in each cycle, and an instance costs far less than a set of closures. */
class Steady implements Motion {
  constructor(
    private readonly start: number,
    private readonly rate: number,
  ) {}

  get restsFrom(): number {
    return this.rate === 0 ? 0 : Infinity;
  }

  position(time: number): number {
    return this.start + this.rate * time;
  }

  velocity(): number {
    return this.rate;
  }

  travel(from: number, to: number): number {
    return this.rate * (to - from);
  }

  reversals(): readonly number[] {
    return [];
  }
}

export function oscillation(centre: number, amplitude: number, period: number): Motion {
  const phase = (time: number): number => (2 * Math.PI * (time % period)) / period;
  const swing = (time: number): number => amplitude * Math.sin(phase(time));
  return {
    position: (time) => centre + swing(time),
    velocity: (time) => ((2 * Math.PI * amplitude) / period) * Math.cos(phase(time)),
    travel: (from, to) => swing(to) - swing(from),
    reversals(to) {
      const latest = (Math.floor((2 * to) / period - 0.5) + 0.5) * (period / 2);
      return [latest, latest - period / 2].filter((time) => time > 0);
    },
    restsFrom: Infinity,
  };
}

/** A position from outside. It holds, and reports the velocity that led to it for as long as that is fresh. */
export function fedSample(position: number, velocity: number, freshFor: number): Motion {
  return {
    position: () => position,
    velocity: (time) => (time < freshFor ? velocity : 0),
    travel: (from, to) => velocity * (Math.min(to, freshFor) - Math.min(from, freshFor)),
    reversals: NO_REVERSALS,
    restsFrom: freshFor,
  };
}

/** The same, but the position goes on at that velocity too. */
export function extrapolated(position: number, velocity: number, freshFor: number): Motion {
  return {
    ...fedSample(position, velocity, freshFor),
    position: (time) => position + velocity * Math.min(time, freshFor),
  };
}

/** The same motion, for which a measurement of travel finds `velocity`. */
export function coveringAt(velocity: number, motion: Motion): Motion {
  return {
    position: (time) => motion.position(time),
    velocity: (time) => motion.velocity(time),
    travel: (from, to) => velocity * (to - from),
    reversals: (to) => motion.reversals(to),
    restsFrom: motion.restsFrom,
  };
}

/** A motion with another on top of it. It has only the reversals of the two, so it suits a short stretch. */
export function superposed(first: Motion, second: Motion): Motion {
  return {
    position: (time) => first.position(time) + second.position(time),
    velocity: (time) => first.velocity(time) + second.velocity(time),
    travel: (from, to) => first.travel(from, to) + second.travel(from, to),
    reversals: (to) => [...first.reversals(to), ...second.reversals(to)].sort((a, b) => b - a),
    restsFrom: Math.max(first.restsFrom, second.restsFrom),
  };
}

/** What is left of a motion after `age` seconds, with `shift` added to its positions. */
export function later(motion: Motion, age: number, shift = 0): Motion {
  return new ContinuedMotion(motion, age, shift);
}

class ContinuedMotion implements Motion {
  constructor(
    private readonly motion: Motion,
    private readonly age: number,
    private readonly shift: number,
  ) {}

  get restsFrom(): number {
    return Math.max(0, this.motion.restsFrom - this.age);
  }

  position(time: number): number {
    return this.motion.position(this.age + time) + this.shift;
  }

  velocity(time: number): number {
    return this.motion.velocity(this.age + time);
  }

  travel(from: number, to: number): number {
    return this.motion.travel(this.age + from, this.age + to);
  }

  *reversals(to: number): Iterable<number> {
    for (const time of this.motion.reversals(this.age + to)) {
      if (time <= this.age) return;
      yield time - this.age;
    }
  }
}
