/**
 * A movement as a function of the seconds since it began. Positions are in the axis's unit, revolutions or
 * millimetres, and velocities in that unit per second.
 */
export interface Motion {
  position(time: number): number;
  velocity(time: number): number;
  /** The distance covered between two times. It leaves out jumps, which no speed measurement should see. */
  travel(from: number, to: number): number;
  /** The time from which it stands still for good, or `Infinity`. */
  readonly restsFrom: number;
}

/** Where an axis is, and how fast, when a new motion takes over. */
export interface Departure {
  readonly position: number;
  readonly velocity: number;
}

export function steady(start: number, velocity: number): Motion {
  return {
    position: (time) => start + velocity * time,
    velocity: () => velocity,
    travel: (from, to) => velocity * (to - from),
    restsFrom: velocity === 0 ? 0 : Infinity,
  };
}

export function oscillation(centre: number, amplitude: number, period: number): Motion {
  const phase = (time: number): number => (2 * Math.PI * (time % period)) / period;
  const swing = (time: number): number => amplitude * Math.sin(phase(time));
  return {
    position: (time) => centre + swing(time),
    velocity: (time) => ((2 * Math.PI * amplitude) / period) * Math.cos(phase(time)),
    travel: (from, to) => swing(to) - swing(from),
    restsFrom: Infinity,
  };
}

/** A position from outside. It holds, and reports the velocity that led to it for as long as that is fresh. */
export function fedSample(position: number, velocity: number, freshFor: number): Motion {
  return {
    position: () => position,
    velocity: (time) => (time < freshFor ? velocity : 0),
    travel: (from, to) => velocity * (Math.min(to, freshFor) - Math.min(from, freshFor)),
    restsFrom: freshFor,
  };
}

/** The same motion, for which a measurement of travel finds `velocity`. */
export function coveringAt(velocity: number, motion: Motion): Motion {
  return { ...motion, travel: (from, to) => velocity * (to - from) };
}
