import { expect, test } from "vitest";
import { silentLog } from "../../../../src/base/log.js";
import { CanBus } from "../../../../src/buses/canopen/wire/bus.js";
import { filtersFor } from "../../../../src/buses/canopen/wire/socketcan/driver.js";
import { VirtualClock } from "../../../../src/time/virtual-clock.js";

const ignore = () => {};

/** The rule of the kernel's CAN_RAW_FILTER. */
const passes = (filters, word: number) => filters.some(({ id, mask }) => (word & mask) === (id & mask));

test("a gateway is asked for what nodes ever listened to, and for all while someone watches", () => {
  const bus = new CanBus(new VirtualClock(), silentLog);
  const demands = [];
  bus.attachGateway(ignore, (demand) => demands.push(demand === "all" ? demand : [...demand]));
  const node = bus.attachFiltered(ignore);
  node.accept(0x601);
  node.reject(0x601);
  node.accept(0x601);
  node.accept(0x080);
  bus.attach(ignore).detach();
  expect(demands).toEqual([[], [0x601], [0x601, 0x080], "all", [0x601, 0x080]]);
});

test("the kernel's filters pass the wanted identifiers and remote frames, and no 29-bit look-alike", () => {
  const filters = filtersFor(new Set([0x601]));
  const words = [0x601, 0x4000_0181, 0x602, 0x8000_0601];
  expect(words.map((word) => passes(filters, word))).toEqual([true, true, false, false]);
});

test("more identifiers than the kernel has filters for let everything pass", () => {
  expect(passes(filtersFor(new Set(Array(512).keys())), 0x7ff)).toBe(true);
});
