import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation, startSimulator, UsageError } from "../../src/index.js";
import { rig, SAVE } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";

describe("on CANopen", () => {
  test("the spare boots with the start settings, an empty memory, no faults and a new serial number", () => {
    const { steer, configure, read } = rig({ set: ["2007=3"], shaft: 2 });
    configure(["2007", 9], ["6003", 77], ["1010:1", SAVE]);
    steer("fault mute");
    expect(steer("replace")).toEqual(["701#00"]);
    expect([read("2007"), read("6004"), read("1018:4")]).toEqual([3, 8192, 2_000_001]);
    steer("replace");
    expect(read("1018:4")).toBe(2_000_002);
  });

  test("another identity lasts until the next replacement", () => {
    const { steer, exchange, read } = rig({ vendorId: 5 });
    steer("replace 0x11223344 product-code 7 vendor-id 0x99");
    exchange("601#4018100100000000", "581#4318100199000000");
    exchange("601#4018100200000000", "581#4318100207000000");
    exchange("601#4018100400000000", "581#4318100444332211");
    steer("replace");
    expect([read("1018:1"), read("1018:2")]).toEqual([5, 0x582]);
  });

  test("the shaft goes on turning, with its followers and the handle that a program holds", () => {
    const { simulation, node, wait, read } = rig({ rpm: 60 });
    const { shaft } = node;
    const follower = simulation.addNode({ nodeId: 2 });
    follower.shaft.follow(shaft, { ratio: 2 });
    wait(1000);
    simulation.command("replace");
    wait(1000);
    expect(read("6004")).toBe(2 * 4096);
    shaft.set(5);
    expect(read("6004")).toBe(5 * 4096);
    expect(follower.status()).toMatchObject({ follows: 1, shaft: 10 });
  });

  test("the old device falls silent, even when the shaft moves", () => {
    const { steer, send, timeline, configure } = rig();
    configure(["1017", 10], ["6200", 10]);
    send("000#0101");
    steer("replace");
    steer("spin 60");
    expect(timeline(100)).toEqual([]);
  });

  test("a spare without power gets its start settings when the power comes", () => {
    const { steer, timeline, read, node } = rig({ set: ["2007=3"] });
    steer("power off for 1s");
    expect([steer("replace 8"), node.status().powered]).toEqual([[], false]);
    expect(timeline(1000)).toEqual(["1000 701#00"]);
    expect([read("2007"), read("1018:4")]).toEqual([3, 8]);
  });

  test("an actuator goes on driving the axis", () => {
    const { simulation, steer, wait, node } = rig({ actuator: { register: 0, sets: "speed" } });
    steer("replace");
    simulation.writeRegisters(0, [60]);
    wait(1000);
    expect(node.shaft.position).toBeCloseTo(1);
  });
});

test.each(["tr-c582", "tr-c582-profinet", "tr-la-profibus", "tr-ze-interbus"])(
  "our master finds the spare of a %s at the same address, without the preset",
  async (model) => {
    const simulation = createSimulation();
    const [node, neighbour] = [1, 2].map(() => simulation.addNode({ model, shaft: 100 } as never));
    neighbour.shaft.set(200);
    const before = await node.connect();
    const raw = await before.position();
    expect(await before.preset(123)).toBe(123);
    await before.disconnect();
    node.power("off");
    node.replace();
    expect(node.status().powered).toBe(false);
    node.power("on");
    node.replace({ serial: 4711 });
    const after = await node.connect();
    expect(await after.position()).toBe(raw);
    expect(after.identity).toEqual({ ...before.identity, serial: before.identity.serial && 4711 });
    expect(node.status().serial).toBe(4711);
  },
);

test.each([
  ["profinet", "tr-c582-profinet", { vendorId: 0x1234, productCode: 0x77 }],
  ["profibus", "tr-la-profibus", { productCode: 0x77 }],
] as const)("a scan of %s shows the spare's identity", async (bus, model, identity) => {
  const simulation = createSimulation();
  simulation.addNode({ model } as never).replace(identity);
  expect(await simulation.master(bus).scan()).toMatchObject([identity]);
});

test.each([
  ["tr-ze-interbus", "replace product-code 1", /product-code does not apply/],
  ["tr-la-profibus", "replace vendor-id 1", /vendor-id does not apply/],
  ["tr-c582-profinet", "replace vendor-id 0x10000", /vendor-id/],
  ["cia402-drive", "replace", /only an encoder can be replaced/],
  ["tr-c582", "replace new", /expected/],
  ["tr-c582", "replace 5", /a serial number is for one node/],
])("two of %s refuse %s, and stay as they are", (model, line, message) => {
  const simulation = createSimulation();
  const nodes = [1, 2].map(() => simulation.addNode({ model } as never));
  const before = nodes.map((node) => node.status());
  expect(() => simulation.command(line)).toThrow(UsageError);
  expect(() => simulation.command(line)).toThrow(message);
  expect(nodes.map((node) => node.status())).toEqual(before);
});

test.each([{}, { eds: "eds/tr-c582.eds" }])(
  "with %j each old state is kept, and a restart finds the spare's",
  async (model) => {
    const state = scratchFolder();
    const start = async () => {
      const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0 };
      const simulator = await startSimulator({ bus: "embedded", time: "virtual", state, ...ports, ...model });
      onTestFinished(() => simulator.close());
      return simulator;
    };
    const first = await start();
    // Nothing waits for the disk, so each device is swapped in the middle of a write.
    for (const line of ["set 1", "replace", "set 2", "replace vendor-id 9", "set 3"]) first.command(line);
    await first.commandAsync("write 6003 77");
    await first.close();
    const second = await start();
    expect(second.node(1).status()).toMatchObject({ position: 77, shaft: 3, serial: 1_000_001 });
    ["power off", "replace", "set 4"].forEach((line) => second.command(line));
    await second.close();
    const files = readdirSync(state).filter((name) => name.startsWith("node-"));
    const shaftIn = (name: string) => JSON.parse(readFileSync(join(state, name), "utf8")).records.axes[0];
    expect(Object.fromEntries(files.map((name) => [name, shaftIn(name)]))).toEqual({
      "node-1.json": 4,
      "node-1.json.replaced-1": 1,
      "node-1.json.replaced-2": 2,
      "node-1.json.replaced-3": 3,
    });
  },
);
