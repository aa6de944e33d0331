import { expect, test, vi } from "vitest";
import { Ticker } from "../../src/time/clock.js";
import { RealClock } from "../../src/time/real-clock.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";

test("after a stall a timer ticks once, and goes on on its grid", () => {
  const clock = new VirtualClock();
  const ticks = [];
  new Ticker(clock, () => ticks.push(clock.now())).start(100);
  clock.advance(200);
  clock.time = 1230;
  clock.advance(200);
  expect(ticks).toEqual([100, 200, 1230, 1300, 1400]);
});

test("a change of the wall clock does not move real time", () => {
  const clock = new RealClock();
  const year = 365 * 86_400_000;
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + year });
  expect(clock.now() / 1000).toBeLessThan(year / 2);
  vi.useRealTimers();
  clock.close();
});
