/** From torques and masses in SI units to accelerations in an axis's own. */
import type { Mechanics } from "./api.js";
import type { Force } from "./dynamics.js";
import type { FirstOrderLag } from "./lag.js";

export type Unit = "revolution" | "millimetre";

/** In radians or metres. */
const SIZE_OF: Readonly<Record<Unit, number>> = { revolution: 2 * Math.PI, millimetre: 0.001 };
const ROUNDING = 4 * Number.EPSILON;

const DEFAULTS: Readonly<Record<Unit, Mechanics>> = {
  revolution: { inertia: 0.001, friction: 0, damping: 0, load: 0 },
  millimetre: { inertia: 1, friction: 0, damping: 0, load: 0 },
};

export function defaultMechanics(unit: Unit): Mechanics {
  return DEFAULTS[unit];
}

export function forceOf(
  { inertia, friction, damping, load }: Mechanics,
  unit: Unit,
  torque: FirstOrderLag,
): Force {
  const perTorque = 1 / (inertia * SIZE_OF[unit]);
  const net = torque.target - load;
  // In doubles 0.4 − 0.1 exceeds 0.3, and the axis would creep.
  const isBalanced = Math.abs(Math.abs(net) - friction) < ROUNDING * (Math.abs(load) + friction);
  return {
    steady: (isBalanced ? Math.sign(net) * friction : net) * perTorque,
    fading: torque.shortfall * perTorque,
    fadeRate: torque.lag > 0 ? 1 / torque.lag : 0,
    drag: damping / inertia,
    friction: friction * perTorque,
  };
}

/** The torque that gives an axis that acceleration at that velocity, both in its own unit. */
export function torqueFor(mechanics: Mechanics, unit: Unit, velocity: number, acceleration: number): number {
  const { inertia, friction, damping, load } = mechanics;
  const direction = Math.sign(velocity) || Math.sign(acceleration);
  return (inertia * acceleration + damping * velocity) * SIZE_OF[unit] + load + friction * direction;
}
