import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../../../../src/index.js";
import { runs } from "../../../../support/fuzz-runs.js";
import {
  block,
  channel,
  channelGroup,
  conversion,
  dataGroup,
  file,
  PACKINGS,
  sorted,
  START,
  unsorted,
} from "./mdf-writer.js";
import { local, read } from "./support.js";

const LINES = [
  "0 1 181#00280000",
  "0.001 2 701#R1",
  "0.002 1 080#",
  "0.003 2 error",
  "0.004 1 18FEF100#0102030405060708",
  `0.005 2 123##1${"A5".repeat(12)}`,
  "0.006 1 00000123#R",
  `0.007 1 00000001##2${"5A".repeat(64)}`,
];
const framesOf = (lines: string[]) => lines.map((line) => line.replace("error", "20000080#0000000000000000"));
const FRAMES = framesOf(LINES);
const FILES = {
  sorted: file(sorted(LINES)),
  "sorted, with signal data in lists": file(sorted(LINES, { apart: true, blockSize: 17 })),
  deflated: file(sorted(LINES, { apart: true, packing: "deflate" })),
  "transposed, in lists": file(sorted(LINES, { packing: "transposed", blockSize: 200 })),
  unsorted: file(unsorted(LINES, { idSize: 2, valueFirst: true })),
  unfinalised: file(unsorted(LINES), { unfinished: 0x25 }),
  "unfinalised, with no offsets": file(unsorted(LINES, { noOffsets: true }), { unfinished: 0x65 }),
};
const signals = () =>
  dataGroup(
    0,
    [channelGroup(0, 2, 1, [channel("EngineSpeed", 0, 0, 8)], 0)],
    block("DT", [], Buffer.of(1, 2)),
  );

/** The fields' order is the time, the identifier and two bytes. */
function handMade(time: object, members: object[], records: string[]) {
  const frame = channel("CAN_DataFrame", 4, 0, 48, {
    dataType: 10,
    members: [channel("ID", 4, 0, 32), channel("DataBytes", 8, 0, 16, { dataType: 10 }), ...members],
  });
  const data = block("DT", [], Buffer.from(records.join("").replaceAll(" ", ""), "hex"));
  return file([dataGroup(0, [channelGroup(0, records.length, 11, [time, frame])], data)]);
}

test.each(Object.entries(FILES))(
  "a file that is %s gives its frames in the order of their times",
  (_, bytes) => {
    const expected = {
      format: "ASAM MDF 4",
      start: START,
      frames: FRAMES,
      events: 0,
      unreadable: [],
      whole: true,
    };
    expect(read(bytes)).toEqual(expected);
    expect(read(bytes, 3)).toEqual(expected);
  },
);

test.each(Object.entries(FILES))(
  "a file that is %s and cut off says so, and gives only frames of the whole",
  (name, bytes) => {
    const untimed = (frames: string[]) => frames.map((frame) => frame.split(" ")[2]);
    for (const end of [70, 500]) expect(() => read(bytes.subarray(0, end))).toThrow(`cut off at byte ${end}`);
    for (let end = bytes.length - 150; end < bytes.length; end++)
      expect(untimed(FRAMES)).toEqual(expect.arrayContaining(untimed(read(bytes.subarray(0, end)).frames)));
    const { frames, whole } = read(bytes.subarray(0, -9));
    // A transposed block has the last bytes of all its records at its end. This one has parts of three.
    expect([frames.length, whole]).toEqual([FRAMES.length - (name.startsWith("transposed") ? 3 : 1), false]);
  },
);

test("the zeros that a logger had not yet filled end an unfinalised file", () => {
  expect(read(Buffer.concat([FILES.unfinalised, Buffer.alloc(512)]))).toMatchObject({
    frames: FRAMES,
    whole: false,
  });
});

test("a start time that is marked as local is this machine's", () => {
  expect(read(file(sorted(LINES), { isLocal: true })).start).toBe(local("2023-11-14T22:13:20"));
});

test("records of other buses and of signals are counted", () => {
  const remarks = [];
  const bytes = file([signals(), ...unsorted(["LIN", ...LINES, "LIN"])]);
  expect(read(bytes, Infinity, remarks)).toMatchObject({ frames: FRAMES, events: 2 });
  expect(remarks).toEqual(["skipped 2 records of signals or other buses"]);
});

test("constant members and a table of lengths are read, as newer CANedge loggers write them", () => {
  const members = [
    channel("BusChannel", 0, 0, 0, { type: 6, convert: conversion(1, 9, 0) }),
    channel("DataLength", 10, 4, 4, { convert: conversion(5, 0, 0, 7, 1, 8, 2) }),
  ];
  const bytes = handMade(channel("t", 0, 0, 32, { type: 2 }), members, [
    "01000000 81010000 AABB 7F",
    "03000000 81010000 AABB 80",
  ]);
  expect(read(bytes).frames).toEqual(["0 9 181#AA", "2 9 181#AABB"]);
});

test("bit 31 of an identifier marks a long one, as Vector's tools write it", () => {
  const bytes = handMade(channel("t", 0, 0, 32, { type: 2 }), [], ["00000000 23010080 AABB 00"]);
  expect(read(bytes).frames).toEqual(["0  00000123#AABB"]);
});

test.each([
  ["a float", { dataType: 4 }, "0000C03F", 1.5],
  ["a negative number, high byte first", { dataType: 3 }, "FFFFFFFE", -2],
  ["linear", { convert: conversion(1, 10, 0.5) }, "03000000", 11.5],
  ["rational", { convert: conversion(2, 0, 1, 1, 0, 0, 8) }, "03000000", 0.5],
  ["interpolated", { convert: conversion(4, 0, 0, 2, 1, 6, 5) }, "03000000", 2],
  ["found by its range", { convert: conversion(6, 0, 2, 7, 3, 4, 8, 9) }, "03000000", 8],
  ["virtual", { type: 3, convert: conversion(1, 4, 1) }, "03000000", 4],
])("a time that is %s counts from the start of the measurement", (_, form, raw, seconds) => {
  const bytes = handMade(channel("t", 0, 0, 32, { type: 2, ...form }), [], [`${raw} 81010000 AABB 00`]);
  expect(read(bytes).start).toBe(START + seconds);
});

test.each([
  ["MDF 3", file([], { version: "3.30" }), 'it is MDF "3.30", and bus logging is read only from MDF 4'],
  ["signals alone", file([signals()]), "it holds no CAN frames"],
  [
    "a packed CANedge file",
    Buffer.from("Generic File".padEnd(99, "\0")),
    "(.MFC, .MFE or .MFM); make an .MF4",
  ],
  ["frames without a time", handMade(channel("t", 0, 0, 32), [], []), "has no time channel"],
  [
    "a channel beyond its record",
    handMade(channel("t", 9, 0, 32, { type: 2 }), [], []),
    "beyond its record of 11 bytes",
  ],
  [
    "an unknown record",
    Buffer.concat([FILES.unfinalised, Buffer.of(9)]),
    `byte ${FILES.unfinalised.length} has the ID 9`,
  ],
])("%s is refused with its cause", (_, bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

test.each([
  ["DG", 0],
  ["CG", 0],
  ["CN", 0],
  ["CN", 1],
  ["DL", 0],
])("a %s block whose link %i leads to itself is refused", (type, link) => {
  const bytes = file(sorted(LINES, { blockSize: 50 }));
  const at = bytes.indexOf(`##${type}`);
  bytes.writeUInt32LE(at, at + 24 + 8 * link);
  expect(() => read(bytes)).toThrow(`its links form a circle at the ${type} block at byte ${at}`);
});

test("a text whose title begins like the signature is still text", () => {
  expect(read("MDF export\n(1.0) can0 181#01\n", 1).frames).toEqual(["0 can0 181#01"]);
});

test("frames come back from any layout, and with any damage there are frames or a refusal", () => {
  const layout = fc.record({
    write: fc.constantFrom(sorted, unsorted),
    packing: fc.constantFrom(...PACKINGS),
    blockSize: fc.integer({ min: 9, max: 600 }),
    apart: fc.boolean(),
    valueFirst: fc.boolean(),
    idSize: fc.constantFrom(1, 2, 4, 8),
  });
  const picked = fc.array(fc.constantFrom(...LINES), { maxLength: 30 });
  const changes = fc.array(fc.tuple(fc.nat(1e6), fc.nat(255)), { minLength: 8, maxLength: 30 });
  const property = fc.property(picked, layout, changes, (picks, { write, ...options }, damage) => {
    const lines = picks.map((line, i) => line.replace(/^\S+/, `${i / 8}`));
    const bytes = file(write(lines, options));
    expect(read(bytes)).toMatchObject({ frames: framesOf(lines), whole: true });
    for (const [at, value] of damage) {
      const damaged = Buffer.from(bytes);
      damaged[at % bytes.length] = value;
      try {
        read(damaged);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
      }
    }
  });
  fc.assert(property, runs(60));
});
