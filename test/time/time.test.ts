import { describe, expect, test, vi } from "vitest";
import { Ticker } from "../../src/time/clock.js";
import { KernelTimer } from "../../src/os/timer.js";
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

/** The times of a ticker's calls on a host that wakes only every 15.625 ms, as Windows does. */
function onCoarseTimers(period: number, wakeUps: number, asleep?: (wakeUp: number) => boolean) {
  const clock = new VirtualClock();
  const ticks = [];
  new Ticker(clock, () => ticks.push(clock.now())).start(period);
  for (let wakeUp = 1; wakeUp <= wakeUps; wakeUp++) {
    clock.time = wakeUp * 15_625 + ((wakeUp * 397) % 1000);
    if (!asleep?.(wakeUp)) clock.advance(0);
  }
  return ticks;
}

test.each([1, 2, 5, 10, 14, 15, 16, 20, 25, 33, 100])("coarse timers keep a mean period of %i ms", (ms) => {
  const missing = Math.floor(10_000 / ms) - onCoarseTimers(ms * 1000, 640).length;
  expect(missing).toBeOneOf([0, 1]);
});

test.each([1, 10, 20])("a stall on coarse timers makes no burst of %i ms ticks", (ms) => {
  const ticks = onCoarseTimers(ms * 1000, 128, (wakeUp) => wakeUp > 32 && wakeUp < 64);
  const perWakeUp = new Map();
  for (const time of ticks.filter((time) => time >= 1_000_000))
    perWakeUp.set(time, (perWakeUp.get(time) ?? 0) + 1);
  expect([...perWakeUp.values()][0]).toBe(1);
  expect(Math.max(...perWakeUp.values())).toBeLessThanOrEqual(Math.ceil(17 / ms));
});

test.each([
  ["0.7 ms late each time", () => 700],
  ["4 ms late each third time", (wakeUp) => (wakeUp % 3 ? 20 : 4000)],
  ["10 ms late each tenth time", (wakeUp) => (wakeUp % 10 ? 300 : 10_000)],
])("a busy host that wakes %s costs no period of 1 ms", (_what, lateness) => {
  const clock = new VirtualClock();
  let ticks = 0;
  new Ticker(clock, () => ticks++).start(1000);
  for (let wakeUp = 0; clock.time < 60e6; wakeUp++) {
    clock.time = clock.deadlines.earliest + lateness(wakeUp);
    clock.advance(0);
  }
  // The latest hiccups are still owed.
  expect(Math.floor(clock.time / 1000) - ticks).toBeLessThanOrEqual(30);
});

describe.each([
  ["the thread", (ring) => new ThreadAlarm(ring)],
  ...(process.platform === "linux" ? [["the kernel's timer", (ring) => KernelTimer.open(ring)]] : []),
])("%s", (_name, open) => {
  test("rings for each deadline, also one that is brought forward or has passed", async () => {
    let deadline = monotonicMicros();
    let rings = 0;
    const alarm = open(() => {
      if (monotonicMicros() >= deadline) deadline += ++rings % 2 ? 900 : 3000;
      alarm.set(deadline + 3.6e9);
      alarm.set(deadline);
    });
    alarm.set(deadline - 1000);
    await expect.poll(() => rings).toBeGreaterThan(200);
    alarm.close();
  });

  test("does not go on ringing when it is not set again, nor once it is closed", async () => {
    const rings = { open: 0, closed: 0 };
    const [kept, closed] = [open(() => rings.open++), open(() => rings.closed++)];
    closed.close();
    for (const alarm of [kept, closed]) alarm.set(monotonicMicros());
    await expect.poll(() => rings.open).toBeGreaterThan(0);
    await new Promise((resolve) => setTimeout(resolve, 200));
    // The thread also rings when it has started.
    expect([rings.open <= 3, rings.closed]).toEqual([true, 0]);
    kept.close();
  });
});

test("a change of the wall clock does not move real time", () => {
  const clock = new RealClock();
  const year = 365 * 86_400_000;
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + year });
  expect(clock.now() / 1000).toBeLessThan(year / 2);
  vi.useRealTimers();
  clock.close();
});

test.each([60_000, -60_000])("a real clock notices that the wall clock is set by %i ms", (step) => {
  const clock = new RealClock();
  clock.close();
  expect(clock.epochHolds()).toBe(true);
  const set = vi.spyOn(Date, "now").mockReturnValue(Date.now() + step);
  const holds = clock.epochHolds();
  set.mockRestore();
  expect(holds).toBe(false);
});
