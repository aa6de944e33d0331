import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bitsOf } from "../../../../../src/buses/canopen/wire/bit-count.js";
import { UsageError } from "../../../../../src/index.js";
import { le } from "../../../../support/rig.js";
import { TEXT_SAMPLES } from "./samples.js";
import { pcap, pcapng, read } from "./support.js";
import { runs } from "../../../../support/fuzz-runs.js";

const PACKETS = [
  "00000181 04000000 0028000A00000000",
  "C0000701 01000000",
  "00000123 0C050000 0102030405060708090A0B0C",
];
const object = (type: number, body: string) =>
  `4C4F424A20000100${le(32 + body.length / 2, 4)}${le(type, 4)}${le(2, 8)}${le(1e6, 8)}${body}`;
const objects = [
  object(1, "0100000481010000".padEnd(32, "0")),
  object(101, "01090C00230100000000000000100000".padEnd(104, "0")),
  object(100, "0100".padEnd(168, "0")),
].join("");
const container = (method: number, data: string) =>
  `4C4F424A10000100${le(32 + data.length / 2, 4)}0A000000${le(method, 8)}${le(0, 8)}${data}`;
const SAMPLES = {
  ...Object.fromEntries(Object.entries(TEXT_SAMPLES).map(([name, text]) => [name, Buffer.from(text)])),
  PCAP: pcap(227, PACKETS),
  COOKED: pcap(276, [`000C${"00".repeat(18)} 81010000 01000000 28`]),
  PCAPNG: pcapng(
    [
      [227, "can0"],
      [252, "pdu"],
    ],
    [...PACKETS.map((each) => [0, each]), [1, "000C0004 63616E00 00000000 81010000 01000000 28"]],
  ),
  BLF: Buffer.from(
    "4C4F474790".padEnd(288, "0") +
      container(0, objects) +
      container(2, deflateSync(Buffer.from(objects, "hex")).toString("hex")),
    "hex",
  ),
};

/** What is read, or why it is refused. */
function outcome(bytes: Buffer, pieceSize?: number) {
  try {
    return read(bytes, pieceSize);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return error.message;
  }
}

test.each(Object.entries(SAMPLES))(
  "%s, however damaged, gives sound frames or a refusal, however it is cut into pieces",
  (_name, sample) => {
    const change = fc.tuple(
      fc.nat(sample.length - 1),
      fc.oneof(fc.constantFrom(...Buffer.from("\0\n -.09Fx,;")), fc.nat(255)),
    );
    const property = fc.property(
      fc.array(change, { maxLength: 5 }),
      fc.integer({ min: 1, max: 50 }),
      (changes, size) => {
        const bytes = Buffer.from(sample);
        for (const [at, value] of changes) bytes[at] = value;
        const whole = outcome(bytes);
        expect(outcome(bytes, size)).toEqual(whole);
        for (const frame of whole.frames ?? [])
          expect(frame).toMatch(/ ([0-7][0-9A-F]{2}|[0-3][0-9A-F]{7})#(R[0-8]?|(#\d)?([0-9A-F]{2}){0,64})$/);
      },
    );
    fc.assert(property, runs(400));
  },
);

test.each(Object.entries(SAMPLES))(
  "%s, cut off anywhere, gives only frames that the whole has",
  (_name, sample) => {
    const untimed = ({ frames = [] }) => frames.map((frame) => frame.split(" ").at(-1));
    const all = untimed(read(sample));
    for (let end = 0; end < sample.length; end++) {
      const some = untimed(outcome(sample.subarray(0, end)));
      expect(some, `${end}`).toEqual(all.slice(0, some.length));
    }
  },
);

test("a frame's bits are those of ISO 11898-1, written out one by one", () => {
  const binary = (value: number, width: number) => value.toString(2).padStart(width, "0");
  function countOneByOne({ id, data, extended, remote }) {
    const arbitration = extended ? `${binary(id >> 18, 11)}11${binary(id & 0x3ffff, 18)}` : binary(id, 11);
    const body = `0${arbitration}${remote ? 1 : 0}00${binary(data.length, 4)}${remote ? "" : [...data].map((byte) => binary(byte, 8)).join("")}`;
    let rest = BigInt(`0b${body}`) << 15n;
    for (let bit = BigInt(body.length - 1); bit >= 0n; bit--)
      if ((rest >> (bit + 15n)) & 1n) rest ^= 0b1100010110011001n << bit;
    let wire = "";
    for (const bit of body + binary(Number(rest), 15))
      wire = (wire + bit).replace(/00000$/, "000001").replace(/11111$/, "111110");
    return wire.length + 13;
  }
  const data = fc.uint8Array({ maxLength: 8 }).chain((bytes) =>
    fc.constantFrom(
      bytes,
      bytes.map((byte) => -(byte & 1)),
    ),
  );
  const frame = fc.boolean().chain((extended) =>
    fc.record({
      id: fc.nat(extended ? 2 ** 29 - 1 : 0x7ff),
      data,
      extended: fc.constant(extended),
      remote: fc.boolean(),
    }),
  );
  fc.assert(
    fc.property(frame, (each) => void expect(bitsOf(each)).toBe(countOneByOne(each))),
    runs(3000),
  );
});
