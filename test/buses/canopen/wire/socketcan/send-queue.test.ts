import { expect, test } from "vitest";
import { silentLog } from "../../../../../src/base/log.js";
import { SendQueue } from "../../../../../src/buses/canopen/wire/socketcan/send-queue.js";
import { VirtualClock } from "../../../../../src/time/virtual-clock.js";

test("frames that the kernel refuses are retried in order, and the oldest beyond 1024 are counted and dropped", () => {
  const clock = new VirtualClock();
  const sent = [];
  let room = 0;
  const queue = new SendQueue(({ id }) => room-- > 0 && sent.push(id) > 0, clock, silentLog);
  for (let id = 0; id < 1030; id++) queue.send({ id, data: new Uint8Array() });
  clock.advance(10_000_000);
  room = Infinity;
  clock.advance(100_000);
  expect([queue.dropped, sent]).toEqual([6, Array.from({ length: 1024 }, (_, i) => i + 6)]);
});
