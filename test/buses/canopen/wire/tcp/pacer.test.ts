import { expect, test } from "vitest";
import { silentLog } from "../../../../../src/base/log.js";
import { Pacer } from "../../../../../src/buses/canopen/wire/tcp/pacer.js";
import { VirtualClock } from "../../../../../src/time/virtual-clock.js";

/** ISO 11898-1: the most bits that a frame of eight bytes takes, with the pause after it. */
const [STANDARD_BITS, EXTENDED_BITS] = [135, 160];
const frame = (id: number, extended = false) => ({ id, extended, data: new Uint8Array(8) });

/** A pacer before an interface, which notes the most frames that it ever had to queue. */
function pacedInterface(bitRate: number) {
  const clock = new VirtualClock();
  const wire = { ids: [], ends: [], longestQueue: 0 };
  const transmit = ({ id, extended }) => {
    const duration = ((extended ? EXTENDED_BITS : STANDARD_BITS) * 1000) / bitRate;
    wire.ids.push(id);
    wire.ends.push(Math.max(clock.now(), wire.ends.at(-1) ?? 0) + duration);
    wire.longestQueue = Math.max(wire.longestQueue, wire.ends.filter((end) => end > clock.now()).length);
  };
  return { clock, wire, pacer: new Pacer(transmit, bitRate, clock, silentLog) };
}

test.each([
  [10, false, 508 * 13_500],
  [250, false, 508 * 540],
  [1000, true, 508 * 160],
])(
  "at %i kbit/s a burst takes four fifths of the wire, and fits a queue of 10",
  (bitRate, extended, busyTime) => {
    const { clock, wire, pacer } = pacedInterface(bitRate);
    const ids = [...Array(508).keys()];
    for (const id of ids) pacer.send(frame(id, extended));
    clock.advance(10_000_000);
    expect([wire.ids, pacer.dropped]).toEqual([ids, 0]);
    expect(busyTime / wire.ends.at(-1)).toBeCloseTo(0.8, 1);
    expect(wire.longestQueue).toBeLessThan(10);
  },
);

test("a lone frame does not wait, and a stall is not made up for", () => {
  const { clock, wire, pacer } = pacedInterface(250);
  pacer.send(frame(1));
  expect(wire.ids).toEqual([1]);
  for (let id = 0; id < 100; id++) pacer.send(frame(id));
  clock.time = 1_000_000;
  clock.advance(1_000_000);
  expect([wire.ids.length, wire.longestQueue < 10]).toEqual([101, true]);
});

test("it leaves room for another station that takes half the wire", () => {
  const { clock, wire, pacer } = pacedInterface(250);
  for (let id = 0; id < 200; id++) pacer.send(frame(id));
  for (let pair = 0; pair < 100; pair++) {
    clock.advance(1080);
    pacer.yieldTo(frame(0));
  }
  expect(wire.ids.length).toBeLessThan(100 + 10);
});

test("a flood beyond the bit rate does not silence it", () => {
  const { clock, pacer } = pacedInterface(250);
  for (let id = 0; id < 20; id++) pacer.send(frame(id));
  for (let count = 0; count < 10_000; count++) {
    pacer.yieldTo(frame(0));
    clock.advance(10);
  }
  expect(pacer.idle).toBe(true);
});

test("beyond 1024 waiting frames the oldest are dropped and counted", () => {
  const { clock, wire, pacer } = pacedInterface(1000);
  for (let id = 0; id < 2000; id++) pacer.send(frame(id));
  const sentAtOnce = wire.ids.length;
  clock.advance(1_000_000);
  expect(wire.ids.slice(sentAtOnce)).toEqual(Array.from({ length: 1024 }, (_, i) => 976 + i));
  expect(pacer.dropped).toBe(976 - sentAtOnce);
});
