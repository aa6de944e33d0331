import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { traceFormatOf } from "../../src/app/trace-motion.js";
import { ASC, TRC } from "../buses/canopen/wire/logs/samples.js";
import { pcap } from "../buses/canopen/wire/logs/support.js";

test.each([
  ["candump", "(1.000000) can0 181#00280000\nnot a frame\n"],
  ["PEAK .trc", TRC],
  ["Vector .asc", ASC],
  ["pcap", pcap(227, ["00000181 04000000 00280000 00000000"])],
  ["gzip", gzipSync("anything")],
  ["ASAM MDF 4", "UnFinMF 4.11    "],
  ["CSV with time, identifier and data", "Time (ms);ID;Data\n0;181;00 28\n"],
  [undefined, "time,id,data,angle (deg)\n0,1,ok,0\n1,1,ok,oops\n"],
  [undefined, "time,position\n0,0\n1,1\n"],
])("a file that was given as a table of positions is known as the trace format %s", (format, content) => {
  const bytes = Buffer.from(content);
  const source = { size: bytes.length, read: (at: number, size: number) => bytes.subarray(at, at + size) };
  expect(traceFormatOf(source)).toBe(format);
});
