import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tracing } from "../../../../src/buses/interbus/trace/tracing.js";
import { runs } from "../../../support/fuzz-runs.js";
import { be, hex } from "../../../support/profinet.js";
import { listener, summarise } from "../../../support/tracing.js";
import { adu, rig } from "../rig.js";

const read = (address: number, words: string, transaction = 1) => [
  adu(`04${be(address, 2)}${be(words.length / 4, 2)}`, transaction),
  adu(`04${be(words.length / 2, 1)}${words}`, transaction),
];
const write = (word: string) => [adu(`102328000204${word}`), adu("1023280002")];
const one = (profile: string) => ({ nodes: new Map([[1, { profile }]]) });
const BROKEN = read(7997, "00840200");
const EVENTS = ["read", "write", "preset", "acknowledge", "alarm"];

/** Each OUT word, and then the IN word that answers it. */
function handshake(profile: string, outputs: string, inputs: string) {
  const { hear, take } = listener(tracing, one(profile));
  const frames = outputs
    .split(" ")
    .flatMap((word, i) => [...write(word), ...read(8000, inputs.split(" ")[i])]);
  const lines = hear(...frames).filter((line) => !line.startsWith("Modbus"));
  return { lines, events: take(...EVENTS).filter(({ name }) => name !== "position") };
}

test("the ID words lay out the image, whose words are told device by device", () => {
  const { hear, take, meanings } = listener(tracing);
  const image = read(8000, "5000" + "00005000" + "00002800" + "84000000");
  expect(hear(...read(1400, "0003013602360237"), ...read(7997, "00E00000"), ...image)).toEqual([
    "Modbus asks for a read of 4 input registers from 1400",
    "registers ring has 3 devices; ID words place 1 is 0136h, K1; place 2 is 0236h, K2; place 3 is 0237h, K3",
    "Modbus asks for a read of 2 input registers from 7997",
    "status 00E0h ready, active, running",
    "Modbus asks for a read of 7 input registers from 8000",
    "registers place 1 IN 5000 position 20480; place 2 IN 00005000 position 20480; place 3 IN 00002800 position 10240; place 3 OUT 84000000 read revolutions",
  ]);
  expect(take("inputs", "outputs").map(({ node, signals }) => [node, signals])).toEqual([
    [1, { IN: 0x5000 }],
    [2, { IN: 0x5000 }],
    [3, { IN: 0x2800 }],
    [3, { OUT: 0x84000000 }],
  ]);
  hear(...image);
  expect(meanings.slice(-4).map(({ isRepeat }) => isRepeat)).toEqual([false, false, true, true]);
});

test("a K3's transfer counts at its enable, and a signed coding applies to the position", () => {
  expect(handshake("k3", "06000003 80000000", "C6000003 017FD800")).toEqual({
    lines: [
      "1 OUT 06000003 write coding = 3",
      "1 IN C6000003 parameters: coding = 3",
      "1 OUT 80000000 enable operation",
      "1 IN 017FD800 position -8378368",
    ],
    events: [{ node: 1, kind: "write", name: "coding", value: 3 }],
  });
});

test.each([
  ["k3", "84000000 00000000", "84001000 00002800", [{ kind: "read", name: "revolutions", value: 4096 }]],
  ["k3", "02000E10 00000000", "C2000E10 00002800", []],
  [
    "k3",
    "0207A120 04000001 80000000 00000000 80000000",
    "C207A120 C4000001 82002800 82002800 00002800",
    [
      { name: "steps", value: 500000, refusal: 1 },
      { name: "revolutions", value: 1, refusal: 1 },
      { kind: "alarm", appears: true, code: 1 },
      { kind: "acknowledge" },
      { kind: "alarm", appears: false, code: 1 },
    ],
  ],
  [
    "k3",
    "080003E8 80000000 40000000 00000000",
    "C80003E8 00002800 C0000000 000003E8",
    [
      { kind: "write", name: "preset", value: 1000 },
      { kind: "preset", value: 1000 },
    ],
  ],
  [
    "tr",
    "C200270F 00000000 C300000A 00000000 88000000 00000000",
    "C200270F 00002800 C300000A 00002800 88000000 000009C4",
    [
      { kind: "write", name: "steps", value: 9999 },
      { kind: "write", name: "numerator", value: 10 },
      { kind: "acknowledge" },
    ],
  ],
  [
    "tr",
    "84000000 00000000 88000000 00000000",
    "A4000000 20002800 88000080 00002800",
    [{ kind: "alarm", appears: true }, { kind: "acknowledge" }, { kind: "alarm", appears: false }],
  ],
])("%s with OUT %s is observed as the manual means it", (profile, outputs, inputs, events) => {
  expect(handshake(profile, outputs, inputs).events).toMatchObject(events);
});

test("the responses to two clients find their requests, or say that they cannot", () => {
  const { hear, take, problems } = listener(tracing, { others: { profile: "k2" } });
  const [first, second, rival] = [
    read(8000, "00000001", 7),
    read(8002, "00000002", 8),
    read(8002, "00000003", 7),
  ];
  hear(first[0], second[0], second[1], first[1]);
  expect(take("position").map(({ node, position }) => [node, position])).toEqual([
    [2, 2],
    [1, 1],
  ]);
  expect(hear(first[0], rival[0], rival[1], first[1])[2]).toContain("answers one of several requests");
  expect([take("position"), problems()]).toEqual([
    [],
    ["two clients have used one transaction ID at one time"],
  ]);
});

test("other traffic is told as Modbus has it", () => {
  const { decoder, hear, problems } = listener(tracing);
  const pdus = [
    "0600050007",
    "0600050007",
    "0100000008",
    "010155",
    "0300090001",
    "8302",
    "03020001",
    "0300090001",
  ];
  expect(hear(...pdus.map((pdu) => adu(pdu)), "474554202F")).toEqual([
    "Modbus asks for a write of register 5: 0007",
    "Modbus has written register 5",
    "Modbus asks for function 1, data 00000008",
    "Modbus answers function 1, data 0155",
    "Modbus asks for a read of register 9",
    "Modbus refuses a read of register 9 with exception 2, illegal-data-address",
    "Modbus answers a request that is not in the trace: function 3, data 020001",
    "Modbus asks for a read of register 9",
    "noise 5 bytes that are no ADU of Modbus TCP",
  ]);
  decoder.finish();
  expect(problems().at(-1)).toBe("a read of register 9 got no response");
});

test("a trace that begins in the middle says what it cannot know", () => {
  const [blind, told] = [listener(tracing), listener(tracing, one("k3"))];
  expect(blind.hear(...read(8000, "00002800"))[1]).toBe(
    "Modbus gives 2 input registers from 8000: 0000 2800",
  );
  expect(blind.problems()).toEqual([expect.stringContaining("ID words are not in the trace")]);
  expect(told.hear(...read(8000, "82001000"), ...read(8000, "00002800"))[1]).toContain(
    "either steps = 4096, or malfunction 1",
  );
  told.decoder.finish();
  expect([told.take("alarm"), told.problems()]).toEqual([
    [],
    [expect.stringContaining("its coding is not in the trace")],
  ]);
});

test("a broken ring ends each connection, and its zeros are no positions", () => {
  const zeros = read(8000, "00000000");
  const frames = [...read(1401, "0236"), ...read(8000, "00005000"), ...zeros, ...BROKEN, ...zeros, ...zeros];
  const { hear, take } = listener(tracing);
  hear(...frames);
  expect(take("position")).toEqual([{ node: 1, kind: "position", position: 0x5000 }]);
  expect(
    summarise(
      tracing,
      frames.map((frame, i) => [10 * i, frame]),
    ),
  ).toEqual([
    "12 frames in 0.11 s",
    "  problem    1 x the ring is broken at place 2",
    "place 1: encoder of profile K2, ID word 0236h",
    "  connected  1 x",
    "  cycles     2 x, every 20 ms +/- 0 (20 to 20)",
    "  ended      1 x the ring is broken at place 2",
  ]);
});

describe.each([0, 30])("with an answer time of %i ms", (answerTime) => {
  test.each([
    ["k3", ["coding", 5], ["steps", 500_000, 1], "0207A120 80000000 00000000"],
    ["tr", ["code", 0x100], ["numerator", 0, 0x2000], "84000000 00000000"],
  ])(
    "all that our master does with %s is found again",
    async (profile, [name, gray], [bad, value, refusal], mistake) => {
      const { simulation, node, exchange } = rig({ profile, answerTime });
      const { hearBytes, take, problems } = listener(tracing);
      simulation.attachTo("interbus", (bytes) => hearBytes(bytes), { promiscuous: true });
      const shows = (kind: string, fields = {}) =>
        expect(take(kind)).toContainEqual({ node: 1, kind, ...fields });
      const encoder = await node.connect();
      expect(take("connected", "alarm", "write")).toEqual([{ node: 1, kind: "connected" }]);
      await node.connect();
      shows("read", { name: "profile", value: profile });
      shows("read", {
        name: tracing.parameterName("steps", { profile }),
        value: await encoder.read("steps"),
      });
      await encoder.write(name, gray);
      shows("write", { name, value: gray });
      await encoder.position();
      shows("position", { position: 10240 });
      for (const target of [1000, 0]) {
        await encoder.preset(target);
        expect(take("preset", "position").slice(-1)).toMatchObject([{ position: target }]);
        await encoder.preset(target);
        expect(take("preset", "alarm")).toEqual([{ node: 1, kind: "preset", value: target }]);
      }
      await expect(encoder.write(bad, value)).rejects.toMatchObject({ code: refusal });
      shows("write", { name: bad, value, refusal });
      expect(problems()).toEqual([]);
      for (const word of mistake.split(" ")) {
        exchange(word);
        simulation.advance(100);
        exchange(word);
      }
      expect(take("alarm")).toMatchObject([{ appears: true }]);
      await encoder.acknowledge();
      expect(take("acknowledge", "alarm")).toMatchObject([{ kind: "acknowledge" }, { appears: false }]);
      expect(() => tracing.parameterName("speed", { profile })).toThrow("speed");
    },
  );
});

test("no ADUs make it throw or print control characters, and alarms begin and end in turn", () => {
  const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length }).map(hex);
  const word = fc.oneof(
    bytes(4),
    fc.constantFrom("00000000", "80000000", "40000000", "C0000000", "82000001", "02000001"),
  );
  const piece = fc.oneof(
    word.map(write),
    fc
      .tuple(fc.constantFrom(1400, 1402, 7997, 8000, 8000, 8000, 8001, 9000), word)
      .map(([at, words]) => read(at, words)),
    fc
      .tuple(fc.constantFrom("03", "06", "10", "17", "83"), fc.nat(14).chain(bytes))
      .map((pdu) => [adu(pdu.join(""))]),
    fc.tuple(fc.nat(14).chain(bytes)),
  );
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 40, size: "max" }),
      fc.constantFrom("k1", "k3", "tr"),
      (pieces, profile) => {
        const { hear, take } = listener(tracing, one(profile));
        const lines = [
          ...hear(...pieces.flat()),
          ...summarise(
            tracing,
            pieces.flat().map((each, i) => [i, each]),
            one(profile),
          ),
        ];
        expect(lines.filter((line) => !/^[ -~]+$/.test(line) || /undefined|NaN/.test(line))).toEqual([]);
        const turns = take("alarm").filter(({ node }) => node === 1);
        expect(turns.map(({ appears }) => Number(appears)).join("")).toMatch(/^(10)*1?$/);
      },
    ),
    runs(150),
  );
});
