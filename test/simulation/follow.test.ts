import { describe, expect, test } from "vitest";
import { createSimulation, startSimulator } from "../../src/index.js";
import { rig } from "../support/rig.js";

/** Node 2 is the one that the master reads, with 4096 steps in a revolution. */
function pair(settings = {}) {
  const simulation = createSimulation();
  const leader = simulation.addNode({ nodeId: 1, shaft: 2 });
  return { leader, ...rig({ nodeId: 2, ...settings }, {}, simulation) };
}

describe("a follower", () => {
  test.each([
    ["follow 1", 3, 60],
    ["follow 1 2", 6, 120],
    ["follow 1 1/4 10", 10.75, 15],
    ["follow 1 -0.5 8", 6.5, -30],
  ])("%s", (command, revolutions, rpm) => {
    const { node, read, steer, wait } = pair();
    steer(`node 2 ${command}`);
    steer("node 1 spin 60");
    wait(1000);
    expect([read("6004"), node.shaft.speed, node.status().follows]).toEqual([revolutions * 4096, rpm, 1]);
  });

  test("has not drifted after a month behind a gear of 3 to 1", () => {
    const { node, steer, wait } = pair();
    steer("node 2 follow 1 1/3");
    steer("node 1 set 0");
    steer("node 1 spin 3000");
    wait(30 * 86_400_000);
    expect(node.shaft.position).toBe(30 * 1440 * 1000);
  });

  test("measures the speed of a leader that has just changed it, as one that turns by itself does", () => {
    const [follower, alone] = [pair(), pair()];
    follower.steer("node 2 follow 1");
    for (const [{ steer, wait }, id] of [
      [follower, 1],
      [alone, 2],
    ] as const) {
      steer(`node ${id} set 2`);
      steer(`node ${id} ramp 600 1s`);
      wait(500);
      steer(`node ${id} spin -60`);
      wait(3);
    }
    expect([follower.read("6030:1"), follower.read("6004")]).toEqual([
      alone.read("6030:1"),
      alone.read("6004"),
    ]);
  });

  test("sends on a change of state when its leader begins to move", () => {
    const { steer, wait } = pair({ set: ["6200=10", "2010=200"], operational: true });
    steer("node 2 follow 1");
    wait(100);
    expect(wait(100)).toEqual([]);
    expect([...steer("node 1 set 3"), ...wait(100)]).toEqual(["182#00300000"]);
  });

  test("keeps its own faults, and takes neither its leader's nor its noise", () => {
    const { leader, read, steer } = pair();
    for (const command of ["node 2 follow 1", "node 2 fault jump 7", "node 1 fault freeze", "node 1 set 3"])
      steer(command);
    expect([leader.read("6004"), read("6004")]).toEqual([8192, 12288 + 7]);
    steer("node 1 noise 0.4");
    expect(read("6004")).toBe(12288 + 7);
  });

  test("goes on while either has no power", () => {
    const { read, steer, wait } = pair();
    for (const command of ["node 2 follow 1", "power off", "node 1 spin 60"]) steer(command);
    wait(2000);
    steer("node 2 power on");
    expect(read("6004")).toBe(4 * 4096);
  });

  test("is let go by a motion of its own, from where it is", () => {
    const { node, steer, wait } = pair();
    for (const command of ["node 2 follow 1", "node 1 spin 60", "node 2 spin -60"]) steer(command);
    wait(500);
    expect([node.shaft.position, node.status().follows]).toEqual([1.5, undefined]);
  });

  test("may lead others, and be one magnet of a rod", () => {
    const { simulation, steer } = pair();
    const rod = simulation.addNode({ nodeId: 3, model: "linear", magnets: 2 });
    for (const command of ["node 2 follow 1 3", "node 3 magnet 2 follow 2 5 300", "node 1 set 4"])
      steer(command);
    expect(rod.magnets.map(({ position }) => position)).toEqual([0, 360]);
  });

  test("is every other node, if the command names none", () => {
    const { simulation, steer } = pair();
    simulation.addNode({ nodeId: 3 });
    steer("follow 2");
    expect(simulation.nodes.map((node) => node.status().follows)).toEqual([2, undefined, 2]);
  });
});

test.each([
  ["node 1 follow 3", "circle: node 1 follows 3 follows 2 follows 1"],
  ["node 1 follow 1", "node 1 cannot follow itself"],
  ["node 2 follow 9", "no node 9"],
  ["node 2 follow 1 1/0", "RATIO"],
  ["node 2 follow 1 1/2/3", "RATIO"],
  ["node 2 follow 1 1001", "multiply to more than 1000000"],
])("%s is refused, and changes nothing", (command, cause) => {
  const { simulation, steer } = pair();
  simulation.addNode({ nodeId: 3 });
  steer("node 2 follow 1");
  steer("node 3 follow 2 1000");
  expect(() => steer(command)).toThrow(cause);
  expect(simulation.nodes.map(({ shaft }) => shaft.position)).toEqual([2, 2, 2000]);
});

test("a leader from another simulation is refused", () => {
  expect(() => pair().node.shaft.follow(pair().leader.shaft)).toThrow("of the same simulation");
});

test.each([
  [[{ follow: 2 }, { follow: 1 }], "nodes[1]: follow: that would be a circle"],
  [[{}, { follow: 1, rpm: 5 }], "nodes[1]: follow leaves no room for shaft, rpm or motion"],
  [[{ follow: 7 }], "nodes[0]: follow: there is no node 7"],
])("the configuration %j is refused", async (nodes, cause) => {
  const ports = { httpPort: 0, socketcandPort: 0, slcanPort: 0 };
  await expect(startSimulator({ bus: "embedded", ...ports, nodes })).rejects.toThrow(cause);
});

test.each([2, { ration: 2 }])("the gear %j is refused", (gear) => {
  const { leader, node } = pair();
  expect(() => node.shaft.follow(leader.shaft, gear)).toThrow("expected a gear");
});
