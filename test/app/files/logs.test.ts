import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { LogFile } from "../../../src/app/files/logs.js";
import { LogReader } from "../../../src/buses/canopen/wire/logs/reader.js";
import { file, START, unsorted } from "../../buses/canopen/wire/logs/mdf-writer.js";
import { scratchFile } from "../../support/scratch.js";

const COUNT = 3000;
const MDF = file(unsorted(Array.from({ length: COUNT }, (_, i) => `${i} 1 181#00280000`)), {
  unfinished: 0x25,
});

test.each([
  ["plain", MDF.subarray(0, -1)],
  ["gzipped", gzipSync(MDF.subarray(0, -1))],
])("an MDF file that is %s is handed on in steps, up to where it is cut off", async (_, content) => {
  const [times, steps, said] = [[], [], []];
  await new LogFile(scratchFile("a.mf4", content), (line) => said.push(line)).read({
    entry: ({ time }) => times.push(time / 1e6 - START),
    flush: async () => void steps.push(times.length),
  });
  expect(times).toEqual([...Array(COUNT - 1).keys()]);
  expect(steps.some((count) => count > 0 && count < times.length)).toBe(true);
  expect(said).toEqual([expect.stringContaining("it is cut off; its 2999 whole frames were read")]);
});

test("an MDF stream above the limit is refused with the remedy", () => {
  const [reader, mebibyte] = [
    new LogReader({ entry() {}, event() {}, unreadable() {} }, false),
    Buffer.alloc(2 ** 20),
  ];
  reader.push(MDF);
  for (let i = 1; i < 256; i++) reader.push(mebibyte);
  expect(() => reader.push(mebibyte)).toThrow("up to 256 MiB; save it as a plain file");
});
