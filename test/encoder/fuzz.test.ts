import fc from "fast-check";
import { expect, test } from "vitest";
import { Encoder } from "../../src/encoder/encoder.js";
import { steady } from "../../src/mechanics/motion.js";
import { axesFor, Sensor } from "../../src/sensor/sensor.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";
import { runs } from "../support/fuzz-runs.js";

test("the position in doubles is that in big integers, at any size", () => {
  const size = (bits: number) =>
    fc.integer({ min: 0, max: bits }).chain((each) => fc.bigInt({ min: 1n, max: 2n ** BigInt(each) }));
  const signed = (bits: number) => fc.tuple(size(bits), fc.constantFrom(0n, 1n, -1n)).map(([a, b]) => a * b);
  const scaling = fc.record({
    multiplier: size(50),
    divisor: size(50),
    range: fc.option(size(48), { nil: undefined }),
    reversed: fc.boolean(),
    origin: signed(32),
  });
  const element = fc.record({ stepsPerUnit: size(31).map(Number), revolutions: fc.constantFrom(1, 4096) });
  const property = fc.property(
    element,
    scaling,
    signed(48),
    signed(40),
    signed(42),
    (resolution, given, offset, lost, shaft) => {
      const [clock, geometry] = [new VirtualClock(), { kind: "rotary" } as const];
      const sensor = new Sensor(clock, geometry, axesFor(geometry, clock));
      const [channel] = new Encoder(sensor, resolution, { topSpeed: 1, temperatures: [0, 1] }).channels;
      channel.setScaling(given);
      channel.setOffset(offset);
      channel.lostSteps = lost;
      channel.axis.beginWith(steady(Number(shaft) / 4096, 0));
      expect(channel.steps).toBe(Number(channel.position));
    },
  );
  fc.assert(property, runs(5000));
});
