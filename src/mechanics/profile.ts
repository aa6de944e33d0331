import { steady, type Departure, type Motion } from "./motion.js";

/** Reaches `velocity` at constant acceleration within `duration`, and keeps it. */
export function ramp(from: Departure, velocity: number, duration: number): Motion {
  const position = from.position + ((from.velocity + velocity) / 2) * duration;
  return profile(from, [{ velocity, duration }], steady(position, velocity));
}

/** Reaches `velocity`, and keeps it. It gains speed at one rate and loses it at the other, also on its way through 0. */
export function changeVelocity(
  from: Departure,
  velocity: number,
  acceleration: number,
  deceleration: number,
): Motion {
  const { position, velocity: initial } = from;
  const slowest = initial * velocity <= 0 ? 0 : Math.abs(velocity) < Math.abs(initial) ? velocity : initial;
  const slowingDown = Math.abs(initial - slowest) / deceleration;
  const speedingUp = Math.abs(velocity - slowest) / acceleration;
  const distance = ((initial + slowest) / 2) * slowingDown + ((slowest + velocity) / 2) * speedingUp;
  const phases = [
    { velocity: slowest, duration: slowingDown },
    { velocity, duration: speedingUp },
  ];
  return profile(from, phases, steady(position + distance, velocity));
}

/** The quickest way to rest at `target` within the limits, from any velocity. `acceleration` may be infinite. */
export function moveTo(
  from: Departure,
  target: number,
  topSpeed: number,
  acceleration: number,
  deceleration = acceleration,
): Motion {
  const brakingDistance = (from.velocity * Math.abs(from.velocity)) / (2 * deceleration);
  // Seen from where braking at once would end, so that a target too close to stop at is overshot and come back to.
  const direction = Math.sign(target - from.position - brakingDistance) || Math.sign(from.velocity) || 1;
  const turning = Math.max(0, -direction * from.velocity) / deceleration;
  const distance = direction * (target - from.position - (from.velocity / 2) * turning);
  const initial = Math.max(0, direction * from.velocity);
  const reachable = Math.sqrt(
    Math.max(0, 2 * acceleration * distance + initial ** 2) / (1 + acceleration / deceleration),
  );
  const peak = Number.isFinite(acceleration) ? Math.min(topSpeed, reachable) : topSpeed;
  const speedingUp = Math.abs(peak - initial) / (peak > initial ? acceleration : deceleration);
  const slowingDown = peak / deceleration;
  const cruiseDistance = distance - ((initial + peak) / 2) * speedingUp - (peak / 2) * slowingDown;
  const phases = [
    { velocity: direction * initial, duration: turning },
    { velocity: direction * peak, duration: speedingUp },
    { velocity: direction * peak, duration: peak > 0 ? Math.max(0, cruiseDistance / peak) : 0 },
    { velocity: 0, duration: slowingDown },
  ];
  return profile(from, phases, steady(target, 0));
}

/** A stretch of constant acceleration that ends at `velocity`. */
interface Phase {
  readonly velocity: number;
  readonly duration: number;
}

/** `afterwards` is given, not summed up, so that the end is exact whatever rounding the phases had. */
function profile(from: Departure, phases: readonly Phase[], afterwards: Motion): Motion {
  const pieces: (Departure & { start: number; acceleration: number })[] = [];
  let { position, velocity } = from;
  let end = 0;
  for (const phase of phases) {
    const acceleration = (phase.velocity - velocity) / phase.duration;
    if (phase.duration > 0) pieces.push({ start: end, position, velocity, acceleration });
    position += ((velocity + phase.velocity) / 2) * phase.duration;
    velocity = phase.velocity;
    end += phase.duration;
  }
  const pieceAt = (time: number): (typeof pieces)[number] | undefined =>
    time < end ? pieces.findLast(({ start }) => start <= time) : undefined;
  const positionAt = (time: number): number => {
    const piece = pieceAt(time);
    if (!piece) return afterwards.position(time - end);
    const elapsed = time - piece.start;
    return piece.position + (piece.velocity + (piece.acceleration * elapsed) / 2) * elapsed;
  };
  return {
    position: positionAt,
    velocity(time) {
      const piece = pieceAt(time);
      return piece
        ? piece.velocity + piece.acceleration * (time - piece.start)
        : afterwards.velocity(time - end);
    },
    travel: (start, stop) =>
      start >= end ? afterwards.travel(start, stop) : positionAt(stop) - positionAt(start),
    reversals(to) {
      const stops = pieces.map(({ start, velocity, acceleration }) => start - velocity / acceleration);
      const times = [...pieces.map(({ start }) => start), ...stops, end];
      return times.filter((time) => time > 0 && time < to).sort((a, b) => b - a);
    },
    restsFrom: end + afterwards.restsFrom,
  };
}
