import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { loadLibc } from "../../src/os/libc.js";
import { KernelTimer } from "../../src/os/timer.js";
import { monotonicMicros } from "../../src/time/monotonic.js";

/** Calls back every millisecond, which is often enough for the waiting to move off the event loop. */
function ticking(tick: () => void) {
  const waits = vi.spyOn(loadLibc(), "poll");
  let deadline = monotonicMicros();
  const timer = KernelTimer.open(() => {
    tick();
    timer.set((deadline += 1000));
  });
  timer.set(deadline);
  onTestFinished(() => {
    timer.close();
    waits.mockRestore();
  });
  return { timer, waits: () => waits.mock.calls.length };
}

describe.runIf(process.platform === "linux")("while deadlines follow closely", () => {
  test.each([
    ["a tick", (done) => process.nextTick(done)],
    ["a promise", (done) => Promise.resolve().then().then(done)],
    ["an immediate", (done) => setImmediate(done)],
  ])("%s does not wait for more than one of them", async (_what, queue) => {
    let [count, queuedAt, longest] = [0, undefined, 0];
    const { waits } = ticking(() => {
      if (++count % 5 > 0 || queuedAt) return;
      queuedAt = count;
      queue(() => ([longest, queuedAt] = [Math.max(longest, count - queuedAt), undefined]));
    });
    while (waits() < 100) await sleep(200);
    expect(longest).toBeLessThanOrEqual(1);
  });

  test("sockets are served, even when every deadline has passed already", async () => {
    const server = createServer((socket) => socket.end("heard")).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    const { waits } = ticking(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2));
    while (waits() < 20) await sleep(200);
    const [answer] = await once(connect(server.address().port, "127.0.0.1"), "data");
    expect(`${answer}`).toBe("heard");
  });

  test("a timer that closes itself is waited for no more", async () => {
    let atClose;
    const { timer, waits } = ticking(() => {
      if (waits() < 20) return;
      atClose = waits();
      timer.close();
    });
    while (!atClose) await sleep(200);
    await sleep(50);
    expect(waits()).toBe(atClose);
  });
});
