import { describe, expect, test } from "vitest";
import { createSimulation, startSimulator } from "../../src/index.js";
import { scratchFile } from "../support/scratch.js";

/** Runs the commands, which are joined by semicolons, and gives the first node's status. */
function after(commands: string, settings: object = {}) {
  const simulation = createSimulation();
  const node = simulation.addNode(settings);
  for (const command of commands.split(";")) simulation.command(command);
  return node.status();
}

test.each([
  // 10 rad/s² for 2 s are 20 rad.
  ["mechanics inertia 0.01; torque 0.1; advance 2s", 3.183099],
  // 10 × (2 − (1 − e^−2)) rad.
  ["mechanics inertia 0.01 damping 0.01; torque 0.1; advance 2s", 1.806942],
  ["mechanics inertia 0.01 friction 0.05; torque 0.1; advance 2s; torque 0; advance 2s", 3.183099],
  ["mechanics inertia 0.01 friction 0.05; torque 0.1; advance 2s; torque 0; advance 1h", 3.183099],
  ["mechanics inertia 0.01 load 0.1 limits -1 5; advance 2s", -1],
  ["mechanics friction 0.05 load 0.1; torque 0.149; advance 1s", 0],
  // It leaves the limit when the force turns: 5 rad in the second that follows.
  ["mechanics inertia 0.01 load 0.1 limits -1 5; advance 2s; torque 0.2; advance 1s", -1 + 5 / (2 * Math.PI)],
  // The default inertia is 0.001.
  ["torque 0.001; advance 2s", 1 / Math.PI],
  ["spin 60; torque 0; advance 2s", 2],
])("%s leads to %f revolutions", (commands, revolutions) => {
  expect(after(commands).shaft).toBeCloseTo(revolutions, 6);
});

test("on a rod, 1 N moves 2 kg by 250 mm in a second", () => {
  expect(after("mechanics inertia 2; torque 1; advance 1s", { model: "linear" })).toMatchObject({
    shaft: expect.closeTo(250),
    speed: expect.closeTo(500),
    torque: 1,
  });
});

describe("limits", () => {
  test.each([
    "spin 60",
    "ramp 600 1s",
    "move 9",
    "set 7",
    "feed 7",
    "track 1 600",
    "torque 1",
    "oscillate 4 12s",
  ])("stop %s dead, also for the speed that the encoder measures", (motion) => {
    const simulation = createSimulation();
    const node = simulation.addNode({ mechanics: { limits: [-1, 2] } });
    simulation.command(motion);
    simulation.advance(3000);
    expect(node.status()).toMatchObject({ shaft: 2, speed: 0, atLimit: "upper" });
    expect(node.read("6030:1")).toBe(0);
  });

  test("that are widened let a motion go on from where it was held", () => {
    expect(
      after("spin 60; mechanics limits 0 1; advance 5s; mechanics limits none; advance 1s").shaft,
    ).toBeCloseTo(2);
  });

  test("an imposed motion takes no notice of a load", () => {
    expect(after("mechanics load 5; set 1; advance 1s")).toMatchObject({ shaft: 1, mechanics: { load: 5 } });
  });
});

describe("backlash", () => {
  function train(...couplings: string[]) {
    const simulation = createSimulation();
    const nodes = [simulation.addNode(), ...couplings.map(() => simulation.addNode())];
    couplings.forEach((coupling, index) => simulation.command(`node ${index + 2} follow ${coupling}`));
    const run = (commands: string) => {
      for (const command of commands.split(";")) simulation.command(command, 1);
      return nodes.at(-1).shaft.position;
    };
    return { run, leader: nodes[0], last: nodes.at(-1) };
  }

  test.each(["move # 600; advance 1s", "set #", "feed #; advance 1ms"])(
    "of 0.2 gives 0.9 and then 0.6 under %s",
    (way) => {
      const { run } = train("1 1 0 backlash 0.2");
      expect([run(way.replace("#", "1")), run(way.replace("#", "0.5"))]).toEqual([0.9, 0.6]);
    },
  );

  test("holds the follower still while the leader takes it up", () => {
    const { run, last } = train("1 2 backlash 0.4");
    expect([run("spin 60; advance 50ms"), last.shaft.speed, last.read("6030:1")]).toEqual([0, 0, 0]);
    expect([run("advance 450ms"), last.shaft.speed]).toEqual([0.8, 120]);
  });

  test("keeps what happened while nobody looked, through two gears", () => {
    // The leader has come down from 1 to 0.809. The first follower went from 0.9 to 0.909, so it still stands.
    const { run } = train("1 backlash 0.2", "2 -1 backlash 0.2");
    expect(run("oscillate 1 1s; advance 100350ms")).toBeCloseTo(-0.8);
  });

  test("follows a recording through a peak between two looks", () => {
    const { run, leader } = train("1 backlash 0.2");
    leader.shaft.play({ times: Float64Array.of(0, 1, 2), values: Float64Array.of(0, 1, 0.85), unit: "rev" });
    expect(run("advance 5s")).toBeCloseTo(0.9);
  });

  test("begins in its middle in a configuration too, wherever the leader starts", async () => {
    const config = scratchFile(
      "rig.yaml",
      "nodes:\n- { shaft: 3, mechanics: { limits: [0, 4] } }\n- { follow: 1 backlash 0.2 }",
    );
    const ports = { httpPort: 0, slcanPort: 0, socketcandPort: 0 };
    const simulator = await startSimulator({ config, bus: "embedded", time: "virtual", ...ports });
    const positions = [simulator.node(2).shaft.position];
    simulator.command("node 1 set 9");
    positions.push(simulator.node(2).shaft.position);
    await simulator.close();
    expect(positions).toEqual([3, 3.9]);
  });
});

test.each([
  ["track 1 60; advance 500ms", 1.5],
  ["track 1 60; advance 5s", 2],
  ["track 0; advance 100ms; track 0.1; advance 50ms", 0.15],
  ["track 0; advance 100ms; track 0.1; advance 5s", 0.4],
])("%s leads to %f, as a track goes on for three intervals or a second", (commands, revolutions) => {
  expect(after(commands).shaft).toBeCloseTo(revolutions);
});

test.each([
  ["mechanics inertia 0", "expected a number from 1e-9"],
  ["mechanics friction -1", "expected a number from 0"],
  ["mechanics limits 5 -1", "5 is not below -1"],
  ["mechanics limits 5 load 1", "expected two positions"],
  ["mechanics mass 1", 'unknown setting "mass"'],
  ["mechanics load 1 load 2", "load is given twice"],
  ["mechanics", "expected inertia, friction, damping, load or limits"],
  ["torque 1e300", "expected a number"],
  ["follow 1 backlash -1", "expected a number from 0"],
])("%s is refused", (command, message) => {
  expect(() => after(command)).toThrow(message);
});

test.each(["friction 0.3 load 0.4; torque 0.1", "friction 0.7 load 0.1; torque 0.8"])(
  "with %s the force just equals the friction, and the axis stays",
  (forces) =>
    expect(after(`mechanics ${forces}; advance 1h`, { shaft: 1 })).toMatchObject({ shaft: 1, speed: 0 }),
);

test("the command names the key that is wrong", () => {
  expect(() => after("mechanics load 1 inertia 0")).toThrow("mechanics KEY VALUE...: inertia: expected");
});

test("the status of a follower shows its backlash", () => {
  const simulation = createSimulation();
  const [, follower] = [simulation.addNode(), simulation.addNode({ nodeId: 2 })];
  simulation.command("node 2 follow 1 backlash 0.2");
  expect(follower.status().backlash).toBe(0.2);
  expect(simulation.command("node 2 status")).toContain("follows node 1, backlash 0.2 rev");
});
