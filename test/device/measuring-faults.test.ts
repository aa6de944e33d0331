import { describe, expect, test } from "vitest";
import { createSimulation } from "../../src/index.js";
import { driveRig } from "../support/drive.js";
import { rig } from "../support/rig.js";

/** The steps in a revolution or a millimetre, and the range, as each manual delivers them. */
const MODELS = [
  ["tr-c582", 4096, 2 ** 24],
  ["tr-c582-profinet", 8192, 2 ** 25],
  ["heidenhain-gateway", 8192, 2 ** 25],
  ["tr-la-profibus", 100, undefined],
  ["tr-ze-interbus", 4096, 2 ** 24],
] as const;

describe.each(MODELS)("a master of a %s", (model, unit, range) => {
  /** The axis stands at 10. */
  async function connected() {
    const simulation = createSimulation();
    const node = simulation.addNode({ model, shaft: 10 } as never);
    const encoder = await node.connect();
    const after = async (...lines: string[]) => {
      for (const line of [...lines, "advance 100ms"]) await simulation.commandAsync(line);
      return encoder.position();
    };
    return { simulation, node, encoder, after };
  }

  test("reads a drift at rest, and the truth when it has ended", async () => {
    const { node, after } = await connected();
    // A freeze holds what 2 s have brought, however long the master takes to read it.
    expect(await after("fault drift -25", "advance 2s", "fault freeze")).toBe(10 * unit - 50);
    expect(node.status()).toMatchObject({ shaft: 10, alarms: [], faults: ["drift", "freeze"] });
    expect(await after("clear")).toBe(10 * unit);
  });

  test("misses the travel that has slipped, for good", async () => {
    const { node, after } = await connected();
    expect(await after("fault slip 25", "move 14", "advance 5s")).toBe(13 * unit);
    expect(await after("clear slip", "move 16", "advance 5s")).toBe(15 * unit);
    expect(node.status().shaft).toBe(16);
  });

  test("reads stuck bits", async () => {
    const { node, after } = await connected();
    const stuck = await after(`set ${5.5 / unit}`, "fault stuck-bit 2 0", "fault stuck-bit 9 1");
    expect([stuck, node.status().position, await after("clear")]).toEqual([513, 513, 5]);
  });

  test("finds an offset in the position, which a power cycle keeps", async () => {
    const { node, after } = await connected();
    const [distance, shifted] = range ? [-10.5, range - unit / 2] : [-1.5, 8.5 * unit];
    expect(await after(`fault offset ${distance}`)).toBe(shifted);
    node.power("cycle");
    expect(await (await node.connect()).position()).toBe(shifted);
    node.clear("offset");
    expect(node.status()).toMatchObject({ position: 10 * unit, shaft: 10 });
  });
});

test("an offset puts the wrap of a TR's gear ahead of the axis, also after a power cycle", () => {
  // 3600 steps in 10 revolutions, which do not divide the physical 4096.
  const encoder = rig({ shaft: 1, set: ["2000=1", "2002=3600", "2003=10", "2004=1"] });
  encoder.node.fault({ name: "offset", distance: -1.5 });
  expect(encoder.read("6004")).toBe(3420);
  encoder.steer("power cycle");
  expect(encoder.read("6004")).toBe(3420);
  encoder.steer("set 2");
  expect(encoder.read("6004")).toBe(180);
});

test("the speed shows a slip from its start on, and no follower does", async () => {
  const simulation = createSimulation();
  const [leader, follower] = [1, 2].map((nodeId) => simulation.addNode({ nodeId, model: "cia406", rpm: 60 }));
  follower.shaft.follow(leader.shaft);
  simulation.advance(1000);
  const { element } = leader.device.encoder.channels[0];
  const before = leader.read("6030:1") as number;
  leader.fault({ name: "slip", percent: 50 });
  leader.fault({ name: "slip", percent: 50 });
  simulation.advance(100);
  // Of the last 200 ms, half were at a revolution a second, and half at a quarter.
  expect(element.travelOver(200_000)).toBeCloseTo(0.125, 9);
  expect([before, leader.read("6030:1"), follower.read("6030:1")]).toEqual([8192, 2048, 8192]);
  expect([leader.shaft.position, follower.shaft.position]).toEqual([1.1, 1.1]);
});

test("a cam and a change of state notice a drift at rest", () => {
  const cams = rig({ model: "cia406", set: ["6310:1=25", "6320:1=49", "6301:1=1"], operational: true });
  cams.steer("fault drift 100");
  expect(cams.timeline(1000)).toEqual(["250 381#01", "500 381#00"]);

  const changes = rig({ set: ["6200=0", "2010=1", "2011=1"], operational: true });
  changes.steer("fault drift 10 for 450ms");
  expect(changes.timeline(1000)).toEqual(["200 181#02000000", "400 181#04000000", "450 181#00000000"]);
});

test("a bit sticks in the Gray code of an INTERBUS word, and never among its status bits", async () => {
  const node = createSimulation().addNode({ model: "tr-ze-interbus", profile: "tr", shaft: 4.5 / 4096 });
  await (await node.connect()).write("code", 0x100);
  node.fault({ name: "stuck-bit", bit: 2, level: 0 });
  node.fault({ name: "stuck-bit", bit: 31, level: 1 });
  // 4 is 110 in Gray code, and 010 is 3.
  expect(node.status()).toMatchObject({ in: "00000002", position: 3 });
});

test("a drive reports them, even at rest, while its axis stays true", () => {
  const drive = driveRig({ shaft: 1, set: ["1802:2=255"] });
  const reported = (...lines: string[]) => {
    for (const line of lines) drive.steer(line);
    return drive.node.read("6064");
  };
  expect(reported("fault offset -1.5")).toBe(-2048);
  expect(reported("clear", "fault stuck-bit 31 1")).toBe(4096 - 2 ** 31);
  expect(reported("clear", "fault slip 50", "set 3")).toBe(8192);
  drive.steer("fault drift 10");
  drive.wait(1);
  expect(drive.wait(250)).toEqual(["381#0120000000000000", "381#0220000000000000"]);
  expect(drive.node.shaft.position).toBe(3);
});
