import { expect, test, vi } from "vitest";
import { Ticker } from "../../src/time/clock.js";
import { LoopAlarm } from "../../src/time/loop-alarm.js";
import { monotonicMicros } from "../../src/time/monotonic.js";
import { ThreadAlarm } from "../../src/time/thread-alarm.js";
import { RealClock } from "../../src/time/real-clock.js";
import { VirtualClock } from "../../src/time/virtual-clock.js";

test.each([
  ["a stall is skipped", 50_300, [1000, 50_300, 51_000, 52_000, 53_000]],
  ["a hiccup is made up for, half a period apart", 3300, [1000, 3300, 3800, 4300, 5000, 6000]],
])("%s, and the timer is back on its grid", (_what, resumesAt, expected) => {
  const clock = new VirtualClock();
  const ticks = [];
  new Ticker(clock, () => ticks.push(clock.now())).start(1000);
  clock.advance(1000);
  clock.time = resumesAt;
  clock.advance(2700);
  expect(ticks).toEqual(expected);
});

test.each([LoopAlarm, ThreadAlarm])(
  "%o rings for each deadline, also one that is brought forward",
  async (Kind) => {
    let deadline = monotonicMicros();
    let rings = 0;
    const alarm = new Kind(() => {
      if (monotonicMicros() >= deadline) deadline += ++rings % 2 ? 900 : 3000;
      alarm.set(deadline + 3.6e9, 3.6e9);
      alarm.set(deadline, deadline - monotonicMicros());
    });
    alarm.set(deadline, 0);
    await expect.poll(() => rings).toBeGreaterThan(200);
    alarm.close();
  },
);

test("a change of the wall clock does not move real time", () => {
  const clock = new RealClock();
  const year = 365 * 86_400_000;
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + year });
  expect(clock.now() / 1000).toBeLessThan(year / 2);
  vi.useRealTimers();
  clock.close();
});
