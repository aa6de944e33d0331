import fc from "fast-check";
import { expect, test } from "vitest";
import { createSimulation } from "../../src/index.js";
import { Axis } from "../../src/mechanics/axis.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";
import { runs } from "../support/fuzz-runs.js";

const between = (min: number, max: number) =>
  fc.integer({ min: 0, max: 1000 }).map((n) => min + ((max - min) * n) / 1000);
const orZero = (arbitrary) => fc.oneof(fc.constant(0), arbitrary);
const mechanics = fc.record({
  inertia: between(0.005, 0.05),
  friction: orZero(between(0, 0.1)),
  damping: orZero(between(0, 0.1)),
  load: orZero(between(-0.1, 0.1)),
  limits: fc.option(fc.tuple(between(-0.5, -0.01), between(0.01, 0.5)), { nil: undefined }),
});
const pushes = fc.array(fc.tuple(orZero(between(-0.3, 0.3)), fc.integer({ min: 1, max: 500 })), {
  minLength: 1,
  maxLength: 5,
});

/** Semi-implicit Euler in radians, in steps of 10 µs. Friction can take a velocity to 0, but not through it. */
function integrated(
  { inertia, friction, damping, load, limits = [-Infinity, Infinity] },
  steps,
  lag: number,
) {
  const [dt, lower, upper] = [1e-5, ...limits.map((end) => 2 * Math.PI * end)];
  let [angle, speed, torque] = [0, 0, 0];
  for (const [target, milliseconds] of steps)
    for (let left = 100 * milliseconds; left > 0; left--) {
      torque = lag ? torque + ((target - torque) * dt) / lag : target;
      const free = speed + ((torque - load - damping * speed) / inertia) * dt;
      speed = Math.sign(free) * Math.max(0, Math.abs(free) - (friction / inertia) * dt);
      angle += speed * dt;
      if (angle < lower || angle > upper) [angle, speed] = [angle < lower ? lower : upper, 0];
    }
  return angle / (2 * Math.PI);
}

test("the closed form agrees with a fine numerical integration, also where the torque lags", () => {
  fc.assert(
    fc.property(mechanics, pushes, orZero(between(0.02, 0.5)), (given, steps, lag) => {
      const clock = new VirtualClock();
      const axis = new Axis(clock, "revolution");
      axis.setMechanics(given);
      for (const [torque, milliseconds] of steps) {
        axis.applyTorque(torque, lag);
        clock.advance(1000 * milliseconds);
      }
      expect(Math.abs(axis.position - integrated(given, steps, lag))).toBeLessThan(1e-3);
    }),
    runs(100),
  );
});

const motion = fc.oneof(
  between(-1, 1).map((value) => `torque ${value}`),
  between(-300, 300).chain((rpm) => fc.constantFrom(`spin ${rpm}`, `ramp ${rpm} 300ms`, `track 0.1 ${rpm}`)),
  between(-2, 2).chain((place) => fc.constantFrom(`move ${place}`, `set ${place}`, `feed ${place}`)),
  between(0, 2).map((amplitude) => `oscillate ${amplitude} 170ms`),
);

test("any cutting of advance gives the same positions, behind a backlash too, and no limit is passed", () => {
  const plan = fc.array(fc.tuple(motion, fc.array(fc.integer({ min: 1, max: 900 }), { maxLength: 6 })), {
    maxLength: 5,
  });
  fc.assert(
    fc.property(mechanics, plan, (given, steps) => {
      const [lower, upper] = given.limits ?? [-Infinity, Infinity];
      const ends = [(cuts) => cuts, (cuts) => [cuts.reduce((sum, cut) => sum + cut, 0)]].map((cut) => {
        const simulation = createSimulation();
        const [leader, follower] = [
          simulation.addNode({ mechanics: given }).shaft,
          simulation.addNode().shaft,
        ];
        follower.follow(leader, { ratio: -2, backlash: 0.3 });
        for (const [command, cuts] of steps) {
          simulation.command(command, 1);
          for (const milliseconds of cut(cuts)) {
            simulation.advance(milliseconds);
            expect(leader.position >= lower && leader.position <= upper).toBe(true);
            expect(Math.abs(follower.position + 2 * leader.position)).toBeLessThan(0.15 + 1e-9);
          }
        }
        return [leader.position, leader.speed, follower.position];
      });
      expect(ends[0]).toEqual(ends[1]);
    }),
    runs(60),
  );
});

test("friction and damping never add energy", () => {
  fc.assert(
    fc.property(mechanics, between(-600, 600), (given, rpm) => {
      const simulation = createSimulation();
      const { shaft } = simulation.addNode({ mechanics: given, rpm });
      const energy = () =>
        (given.inertia * ((shaft.speed * Math.PI) / 30) ** 2) / 2 + given.load * 2 * Math.PI * shaft.position;
      shaft.torque(0);
      for (let step = 0, before = energy(); step < 40; step++, before = energy()) {
        simulation.advance(37);
        expect(energy()).toBeLessThanOrEqual(before + 1e-9);
      }
    }),
    runs(40),
  );
});

test("the strongest torque on the lightest axis still gives a position that an encoder can count", () => {
  const extreme = fc.constantFrom(0, 1e-9, 1, 1e12);
  fc.assert(
    fc.property(
      extreme,
      extreme,
      extreme,
      fc.constantFrom(-1e12, 1e-300, 1e12),
      (inertia, damping, friction, torque) => {
        const simulation = createSimulation();
        const node = simulation.addNode({ mechanics: { inertia: inertia || 1e-9, damping, friction } });
        for (const milliseconds of [0.001, 1, 1e7]) {
          node.shaft.torque((torque = -torque));
          simulation.advance(milliseconds);
          const { position, shaft, speed } = node.status();
          expect([position, shaft, speed, Number(node.read("6030:1"))].every(Number.isFinite)).toBe(true);
        }
      },
    ),
    runs(60),
  );
});
