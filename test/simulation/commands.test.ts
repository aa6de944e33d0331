import { describe, expect, test } from "vitest";
import { createSimulation, UsageError } from "../../src/index.js";
import { rig } from "../support/rig.js";

/** 1000 steps a revolution, and the speed in rpm with no averaging. */
const plain = (settings = {}) =>
  rig({ set: ["6001=1000", "6002=1000000", "2005=200", "2008=0"], ...settings });

function course(commands: string[], ...pauses: number[]) {
  const { read, steer, wait } = plain();
  commands.forEach(steer);
  return pauses.map((pause) => wait(pause) && [read("6004"), read("6030:1", "signed")]);
}

describe("motion", () => {
  test("set puts the shaft somewhere, at rest", () => {
    expect(course(["spin 60", "set 1.5"], 0, 1000)).toEqual([
      [1500, 0],
      [1500, 0],
    ]);
  });

  test("spin turns it until stop", () => {
    const { read, steer, wait } = plain();
    steer("spin -30");
    wait(500);
    steer("stop");
    wait(500);
    expect(read("6004")).toBe(999_750);
  });

  test("ramp reaches its speed in its time, and keeps it", () => {
    expect(course(["ramp 120 2s"], 1000, 1000, 1000)).toEqual([
      [500, 60],
      [2000, 120],
      [4000, 120],
    ]);
  });

  test("move speeds up, cruises, slows down and rests on its target", () => {
    expect(course(["move 10 120 60"], 2000, 3000, 1000, 1000, 9000)).toEqual([
      [2000, 120],
      [8000, 120],
      [9500, 60],
      [10_000, 0],
      [10_000, 0],
    ]);
  });

  test("a target too close to stop at is overshot and come back to", () => {
    expect(course(["spin 120", "move 1 120 60"], 2000, 2000)).toEqual([
      [2000, 0],
      [1000, 0],
    ]);
  });

  test("oscillate swings around where it is", () => {
    expect(course(["set 5", "oscillate 2 4s"], 1000, 1000, 1000)).toEqual([
      [7000, 0],
      [5000, -188],
      [3000, 0],
    ]);
  });

  test("fed positions give a speed, which ends when they do", () => {
    const { read, steer, wait } = plain();
    for (const position of [0, 0.125, 0.25]) {
      wait(10);
      steer(`feed ${position}`);
    }
    expect([read("6004"), read("6030:1")]).toEqual([250, 750]);
    wait(100);
    expect([read("6004"), read("6030:1")]).toEqual([250, 0]);
  });

  test("noise stays within its amplitude, and ends at 0", () => {
    const { read, steer, wait } = plain({ shaft: 5 });
    const sample = () => Array.from({ length: 500 }, () => wait(1) && read("6004"));
    steer("noise 0.01");
    const noisy = sample();
    // 4.99 revolutions lie in physical step 40878, which begins at 4989.99 output steps.
    expect([Math.min(...noisy), Math.max(...noisy)]).toEqual([4989, 5009]);
    steer("noise 0");
    expect(new Set(sample())).toEqual(new Set([5000]));
  });

  test("the overspeed warning follows from a ramp by itself", () => {
    const { read, steer, wait } = plain();
    steer("ramp 12000 2s");
    expect([wait(990) && read("6505"), wait(20) && read("6505")]).toEqual([0, 1]);
  });
});

test("without power a node is deaf and mute while its shaft turns on", () => {
  const { exchange, read, steer, wait } = plain({ rpm: 60 });
  steer("power off");
  exchange("601#4000100000000000");
  wait(2000);
  expect([steer("power on"), steer("power on"), read("6004")]).toEqual([["701#00"], [], 2000]);
});

test("status, read and help print, and a command goes to all nodes unless one is named", () => {
  const { simulation } = rig({ shaft: 2.5 });
  simulation.addNode({ nodeId: "unconfigured" });
  simulation.command("temperature 80");
  simulation.command("node 255 spin 30 # a comment");
  expect(simulation.command("status").split("\n")).toEqual([
    "node 1: pre-operational, position 10240 (2.5 rev, 0 rpm), 80 °C, warnings temperature",
    "node 255: unconfigured, position 0 (0 rev, 30 rpm), 80 °C, warnings temperature",
  ]);
  expect(simulation.command("READ 6004", 1)).toBe("10240");
  expect(simulation.command("help faults")).toContain("sdo-abort CODE [OBJECT]");
});

test.each([
  ["spn 60", /unknown command "spn"; expected set, spin, .* or help/],
  ["constructor", /unknown command/],
  ["spin fast", /^spin RPM: expected a number from -1000000 to 1000000, got "fast"/],
  ["spin", /got nothing/],
  ["spin 60 now", /unexpected "now"/],
  ["set 1e400", /expected a number/],
  ["ramp 60 2", /expected a time such as/],
  ["oscillate 1 0s", /at least 1us/],
  ["power down", /expected on, off or cycle/],
  ["fault broken", /expected position-error, .* or pdo-stale/],
  ["fault sdo-abort xyz", /^fault sdo-abort CODE \[OBJECT\] [^:]*: expected a code/],
  ["fault mute for ever", /^fault mute \[for TIME\] \[count N\] \[chance P%\]: expected a time/],
  ["fault mute count 0", /^fault mute [^:]*: expected a whole number from 1/],
  ["magnet 1 spin fast", /^magnet N spin RPM: expected a number/],
  ["write 6200", /^write OBJECT VALUE: expected an object and its value/],
  ["write 6200 fast", /^node 1, 6200h: expected a whole number from 0 to 65535/],
  ["write 6004 1", /^node 1, 6004h: the node refuses it with abort 06010002h/],
  ["write 1010:1 load", /abort 08000020h/],
  ["clear broken", /expected position-error/],
  ["node 9 spin 1", /no node 9; expected 1 or 2/],
  ["input 1", /node 2 has no preset inputs/],
  ["magnet 1 set 5", /node 1 has a shaft/],
  ["\x1b[2J", /"\\x1b\[2j"/],
])("%j is refused with what would be right, and changes nothing", (line, message) => {
  const { simulation } = rig({ shaft: 1 });
  simulation.addNode({ model: "linear" });
  const before = simulation.nodes.map((node) => node.status());
  expect(() => simulation.command(line)).toThrow(message);
  expect(simulation.nodes.map((node) => node.status())).toEqual(before);
});

describe("the library", () => {
  const story = (seed: number, looking: boolean) => {
    const { node, steer, timeline } = rig({ rpm: 100, set: ["6200=7"], operational: true }, { seed });
    ["noise 0.01", "fault pdo-delay 3ms count 5"].forEach(steer);
    return Array.from({ length: 20 }, () => [looking && node.status(), timeline(11)][1]).flat();
  };

  test("the same seed and inputs give the same frames and times, whoever looks", () => {
    expect(story(1, true)).toEqual(story(1, false));
    expect(story(2, false)).not.toEqual(story(1, false));
  });

  test("looking at 1001h has no side effect", () => {
    const { node, read, steer } = rig();
    ["fault emcy 1000", "clear"].forEach(steer);
    node.read("1001");
    node.dictionary();
    expect(read("1003:0")).toBe(1);
  });

  test("the dictionary marks what is changed and what is unsaved", () => {
    const { configure, node } = rig({ set: ["2007=2"] });
    configure(["2008", 5]);
    const marked = node.dictionary().filter(({ changed, unsaved }) => changed || unsaved);
    expect(marked.map(({ object, value, unsaved }) => [object, value, unsaved])).toEqual([
      ["2007h", "2", false],
      ["2008h", "5", true],
    ]);
  });

  test("what is set outlasts the reset that masters begin with", () => {
    const { exchange, read } = rig({ set: ["1A00:2=0x60300110", "1A00:0=2", "1800:1=0x1F0", "2751=text"] });
    exchange("000#8100", "701#00");
    exchange("000#0100", "1F0#000000000000");
    expect(read("2751")).toBe(0x74786574);
  });

  test("nodes get free IDs and distinct serial numbers", () => {
    const simulation = createSimulation();
    const nodes = [{ nodeId: 2 }, {}, {}, { nodeId: "unconfigured" }, { nodeId: "unconfigured" }].map(
      (settings) => simulation.addNode(settings),
    );
    expect(nodes.map(({ id }) => id)).toEqual([2, 1, 3, 255, 256]);
    expect(new Set(nodes.map((node) => node.read("1018:4"))).size).toBe(5);
  });

  test.each([
    [{ nodeId: 128 }, "nodeId: expected node-IDs from 1 to 127"],
    [{ nodeId: 1 }, "given twice"],
    [{ rmp: 60 }, 'unknown setting "rmp"'],
    [{ eds: "encoder.eds" }, "the content of the file"],
    [{ magnets: 2 }, "magnets does not apply"],
    [{ resolution: 65536 }, "16 to 32768"],
    [
      { set: ["2007=5", "2008=5000"] },
      'set "2008=5000": the node refuses it with abort 06090031h (value too high)',
    ],
    [{ set: ["1A00:0=3"] }, "06040041h"],
  ])("the settings %j are refused, and add no node", (settings, message) => {
    const { simulation, during } = rig();
    const frames = during(() => expect(() => simulation.addNode(settings)).toThrow(message));
    expect([frames, simulation.nodes.length]).toEqual([[], 1]);
  });

  test("a wrong argument is a UsageError", () => {
    const { node, simulation } = rig();
    const calls = [
      () => node.shaft.spin(NaN),
      () => node.fault({ name: "jump" }),
      () => simulation.advance(-1),
      () => simulation.attach().send({ id: 0x800, data: new Uint8Array() }),
      () => simulation.attach().send("60#1"),
    ];
    for (const call of calls) expect(call).toThrow(UsageError);
  });

  test("on real time the timers run by themselves", async () => {
    const simulation = createSimulation({ time: "real" });
    const heard = [];
    simulation.attach(({ data }) => heard.push(data[0]));
    simulation.addNode({ set: ["1017=1"] });
    await expect.poll(() => heard.slice(0, 50)).toEqual([0, ...Array(49).fill(0x7f)]);
    expect(() => simulation.advance(1)).toThrow("real time passes by itself");
    simulation.close();
  });
});

describe("write", () => {
  test.each([
    ["write 6200 100", "6200", 100],
    ["write 1800:5 = 0x10", "6200", 16],
    ["write 2536=-5", "2536", -5],
    ['write 2537 "a = b"', "2537", "a = b"],
    ["write 6003 7", "6004", 7],
  ])("%j changes the object, with no frame on the bus", (command, object, value) => {
    const { node, steer } = rig();
    expect([steer(command), node.read(object)]).toEqual([[], value]);
  });

  test("stores what a master's write would, and no more", () => {
    const { read, steer } = rig();
    ["write 2007 5", "write 1010:1 save", "write 2008 5", "write 6003 5", "power cycle"].forEach(steer);
    expect([read("2007"), read("2008"), read("6004")]).toEqual([5, 16, 5]);
  });

  test("changes no node if one refuses, and read names each of several", () => {
    const { simulation } = rig();
    simulation.addNode({ resolution: 1024 });
    expect(() => simulation.command("write 6001 2048")).toThrow(/^node 2, 6001h: .*06090031h/);
    expect([simulation.command("read 6001"), simulation.command("node 2 read 6001")]).toEqual([
      "node 1: 4096\nnode 2: 1024",
      "1024",
    ]);
    simulation.command("node 2 power off");
    expect(() => simulation.command("write 6001 1")).toThrow("node 2 has no power");
  });
});
