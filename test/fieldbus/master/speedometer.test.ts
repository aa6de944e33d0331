import { expect, test } from "vitest";
import { Speedometer } from "../../../src/fieldbus/master/speedometer.js";

const SHAFT = { unit: "revolution", stepsPerUnit: 1000, range: 4000 } as const;
const ROD = { unit: "millimetre", stepsPerUnit: 100 } as const;

function speeds(scale, readings: [timeMs: number, position: number][]) {
  const speedometer = new Speedometer(300_000);
  return readings.map(([timeMs, position]) => speedometer.add(1000 * timeMs, position, scale));
}

test("100 steps of 1000 in 100 ms are 60 rpm, across the end of the range and in either direction", () => {
  expect(
    speeds(SHAFT, [
      [0, 3950],
      [50, 0],
      [100, 50],
      [200, 3950],
    ]),
  ).toEqual([undefined, undefined, 60, -60]);
});

test("on a rod 500 steps of 0.01 mm in 250 ms are 20 mm/s", () => {
  expect(
    speeds(ROD, [
      [0, -200],
      [250, 300],
    ]),
  ).toEqual([undefined, 20]);
});

test("positions from before a long pause do not count", () => {
  expect(
    speeds(SHAFT, [
      [0, 0],
      [301, 1000],
      [401, 1000],
    ]),
  ).toEqual([undefined, undefined, 0]);
});
