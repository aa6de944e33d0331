import { describe, expect, test } from "vitest";
import { Aborted, RunningTask } from "../../../../src/time/task.js";
import { memory } from "../../../support/memory.js";
import { rig } from "../rig.js";
import { bench } from "./bench.js";

describe.each([0, 30])("with an answer time of %i ms", (answerTime) => {
  test.each(["k1", "k2", "k3", "tr"])("%s gives its speed, also where its count wraps", async (profile) => {
    const encoder = await rig({ profile, answerTime, shaft: 0.3, rpm: -600 }).node.connect({ cycle: 4 });
    const samples = [];
    while (samples.length < 300) samples.push(await encoder.sample());
    expect(samples.filter(({ speed }) => Math.abs(speed + 600) > 1)).toEqual([]);
    expect(samples[299].timeMs - samples[0].timeMs).toBeCloseTo(299 * 4);
  });

  test.each(["k3", "tr"])(
    "a preset of %s touches only its own OUT words, and puts them back",
    async (profile) => {
      const { simulation, write, read } = rig([{ profile: "k1" }, {}, { profile, answerTime }, {}]);
      write(9000, "02000E10" + "00000055" + "00001234");
      const encoder = await simulation.master("interbus", { force: false }).connect(3);
      expect(await encoder.preset(1000)).toBe(1000);
      expect(read(8000, 13)).toBe("5000" + "C2000E10000003E800002800" + "02000E100000005500001234");
    },
  );

  test("a K3 in malfunction 1 is read, and keeps that until it is acknowledged", async () => {
    const { node, exchange, simulation } = rig({ answerTime });
    exchange("0207A120 80000000 00000000");
    simulation.advance(100);
    const encoder = await node.connect();
    expect(await encoder.read("steps")).toBe(4096);
    await expect(encoder.preset(1)).rejects.toThrow("acknowledge that first");
    await expect(encoder.write("steps", 100)).rejects.toThrow("acknowledge that first");
    expect(await encoder.sample()).toMatchObject({
      position: 0x2800,
      errors: ["malfunction 1: a parameter is out of range"],
    });
    expect([await encoder.acknowledge(), await encoder.errors()]).toEqual([0x2800, []]);
  });
});

test("a new coding is decoded at once", async () => {
  const encoder = await rig().node.connect();
  await encoder.write("coding", 3);
  expect([await encoder.read("position"), await encoder.read("offset")]).toEqual([
    0x2800 - 2 ** 23,
    -(2 ** 23),
  ]);
});

test("another master's pending set is dropped under force, and never enabled", async () => {
  const { node, exchange, read } = rig();
  const encoder = await node.connect();
  exchange("02000E10");
  await expect(encoder.position()).rejects.toMatchObject({ reason: "busy" });
  await encoder.preset(5);
  expect([node.read("steps"), read(9000, 2)]).toEqual([4096, "00000000"]);
});

test("a parameter that another master reads back is taken for neither a position nor a malfunction", async () => {
  const { node, exchange } = rig();
  const encoder = await node.connect();
  exchange("82000000");
  await expect(encoder.position()).rejects.toThrow("OUT is 82000000h, and IN 82001000h");
  expect(await encoder.preset(5)).toBe(5);
});

describe("TR's profile", () => {
  test("gives a value as the encoder has corrected it, and takes back one that fails the check", async () => {
    const { node } = rig({ profile: "tr" });
    const encoder = await node.connect();
    expect(await encoder.write("ssi", 3)).toBe(8);
    await expect(encoder.write("numerator", 10)).rejects.toMatchObject({ reason: "refused", code: 0x4000 });
    await expect(encoder.preset(2 ** 24)).rejects.toThrow(
      "preset: expected a whole number from 0 to 16777215",
    );
    expect([node.read("numerator"), await encoder.errors()]).toEqual([4096, []]);
  });

  test("keeps its error bit through a write, which can mend the set, until it is acknowledged", async () => {
    const { node, exchange } = rig({ profile: "tr" });
    exchange("C300000A 00000000 88000000 00000000");
    const encoder = await node.connect();
    await encoder.write("steps", 9999);
    await expect(encoder.preset(1)).rejects.toThrow("acknowledge that first");
    expect([await encoder.acknowledge(), await encoder.errors()]).toEqual([2500, []]);
  });
});

test.each([
  ["k3", "malfunction 3: the memory is defective"],
  ["tr", "the error bit"],
])("a preset that %s cannot store is refused, and the error stays", async (profile, cause) => {
  const { node, steer } = rig({ profile });
  const encoder = await node.connect();
  steer("fault eeprom-error");
  await expect(encoder.preset(1)).rejects.toThrow(cause);
  expect(await encoder.errors()).toEqual([expect.stringContaining(cause)]);
});

test("a ring that breaks or changes gives no position, and a K1 takes no command", async () => {
  const { simulation, node, steer } = rig([{ nodeId: 2, profile: "k1" }, { nodeId: 3 }]);
  const encoder = await node.connect();
  await expect(encoder.preset(0)).rejects.toThrow("the K1 encoder at place 1 only sends its position");
  steer("node 3 power off");
  await expect(encoder.position()).rejects.toThrow("place 1: the ring is broken at place 2");
  steer("node 3 power on");
  await expect(encoder.position()).resolves.toBe(0x5000);
  simulation.addNode({ model: "tr-ze-interbus", nodeId: 1 });
  await expect(encoder.position()).rejects.toThrow("the ring has changed");
  await encoder.disconnect();
  await expect(encoder.position()).rejects.toThrow("place 1 is disconnected");
});

test.each([
  ["k3", "preset", [7], [0x2800, 7]],
  ["k3", "write", ["steps", 3600], [0x2800, 9000]],
  ["k3", "write", ["steps", 500000], [0x2800]],
  ["tr", "preset", [7], [0x2800, 7]],
  ["tr", "write", ["steps", 0x7fffff], [0x2800, 0x1400]],
  ["tr", "write", ["numerator", 10], [0x2800]],
])(
  "on %s, %s %j is done wholly or not at all, wherever it is aborted",
  { tags: "slow" },
  (profile, action, args, positions) => {
    const outcomes = new Set();
    for (let requests = 1, wasAborted = true; wasAborted; requests++) {
      const { ask, read, write, steer } = rig({ profile });
      write(9000, "00000055");
      let left = Infinity;
      const { master, run, clock } = bench((pdu) => (--left === 0 && running.abort(), ask(pdu)));
      const encoder = run(master.connect(1, {}));
      let outcome;
      const running = new RunningTask(
        (function* () {
          yield* encoder.position();
          yield* encoder.position();
          left = requests;
          yield* encoder[action](...args);
        })(),
        (result) => (outcome = result),
      );
      clock.advance(1_000_000);
      wasAborted = outcome.error instanceof Aborted;
      const [outputs, inputs] = [read(9000, 2), read(8000, 2)];
      steer("power cycle");
      expect([outputs, read(8000, 2)], `aborted at request ${requests}`).toEqual(["00000055", inputs]);
      outcomes.add(parseInt(inputs, 16));
    }
    expect([...outcomes]).toEqual(positions);
  },
);

test.each([
  ["k3", [0x080003e8, 0x80000000, 0x40000000, 0], "C80003E8 00002800 C0000000 000003E8"],
  ["tr", [0xc60003e8, 0], "C60003E8 000003E8"],
])("the panel's words wait for the disk of %s, while time stands still", (profile, words, answers) => {
  const disk = memory();
  const { node } = rig({ profile }, disk.open);
  disk.held = [];
  let outcome;
  new RunningTask(node.target().master.transfer(1, words), (result) => (outcome = result));
  expect(outcome).toBeUndefined();
  while (disk.held.length > 0) disk.held.shift()();
  expect(outcome).toEqual({ value: answers.split(" ") });
});
