import { expect, test } from "vitest";
import { pcap, read } from "../buses/canopen/wire/logs/support.js";

const SOCKETCAN = 227;

test.each([
  ["little-endian microseconds", { little: true, nano: false }],
  ["little-endian nanoseconds", { little: true, nano: true }],
  ["big-endian microseconds", { little: false, nano: false }],
  ["big-endian nanoseconds", { little: false, nano: true }],
])("a pcap file in %s has its frames a millisecond apart", (_form, form) => {
  const packets = Array(3).fill("00000701 01000000 05000000 00000000");
  expect(read(pcap(SOCKETCAN, packets, form))).toMatchObject({
    start: 1e9,
    frames: ["0  701#05", "0.001  701#05", "0.002  701#05"],
  });
});
