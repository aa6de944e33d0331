import { expect, test } from "vitest";
import { createSimulation, UsageError } from "../../src/index.js";
import { rig } from "../support/rig.js";

test("after runs its command once, and every on a grid until it is cancelled", () => {
  const { steer, timeline } = rig();
  expect([steer("after 150ms power cycle"), steer("every 100ms power cycle")]).toEqual([[], []]);
  expect(timeline(350)).toEqual(["100 701#00", "150 701#00", "200 701#00", "300 701#00"]);
  steer("cancel 2");
  expect(timeline(1000)).toEqual([]);
});

test("power off for switches on again, and a write can be scheduled behind it", () => {
  const { steer, timeline, read } = rig();
  ["power off for 1s", "after 1.5s write 1017 200"].forEach(steer);
  expect(read("1000")).toBe("no answer");
  expect(timeline(1800)).toEqual(["1000 701#00", "1500 701#7F", "1700 701#7F"]);
});

test.each(["on", "off", "cycle"] as const)("power %s ends a pending power off for", (action) => {
  const { steer, node, simulation, timeline } = rig();
  steer("power off for 1s");
  node.power(action);
  expect(simulation.scheduled()).toEqual([]);
  steer("power off for 2s");
  steer("power off for 3s");
  expect(timeline(5000)).toEqual(["3000 701#00"]);
});

test("the node may stand before or inside, and the inner one counts", () => {
  const { simulation, steer, timeline } = rig();
  simulation.addNode({ nodeId: 2 });
  steer("node 2 after 1ms power cycle");
  steer("node 2 after 2ms node 1 power cycle");
  steer("after 2ms after 1ms power cycle");
  expect(timeline(5)).toEqual(["1 702#00", "2 701#00", "3 701#00", "3 702#00"]);
});

test("scheduled lists the next one first, as text and as data", () => {
  const { simulation, steer, wait } = rig();
  ["every 10s as dips node 1 power off for 200ms", "after 3s spin 60", "power off for 4s"].forEach(steer);
  wait(2500);
  expect(simulation.command("scheduled").split("\n")).toEqual([
    "2  in 500ms  spin 60",
    "3  in 1.5s  node 1 power on",
    "1  in 7.5s, every 10s, as dips  node 1 power off for 200ms",
  ]);
  steer("node 1 cancel all");
  expect(simulation.scheduled()).toStrictEqual([{ id: 2, dueInMs: 500, command: "spin 60" }]);
  simulation.cancel("all");
  expect(simulation.command("scheduled")).toBe("");
});

test("cancelling a name also takes back what its commands have scheduled", () => {
  const { steer, wait, timeline } = rig();
  ["every 10ms as resets after 1s power cycle", "after 2s power cycle"].forEach(steer);
  wait(50);
  steer("cancel resets");
  expect(timeline(3000)).toEqual(["2000 701#00"]);
});

test("a failure when it is due is a warning, output goes to the log, and every goes on", () => {
  const { steer, wait, warningFields, infos } = rig();
  ["every 100ms write 2007 5", "power off for 150ms", "after 250ms read 2007"].forEach(steer);
  wait(250);
  expect(warningFields).toEqual([{ scheduled: 1, command: "write 2007 5", reason: "node 1 has no power" }]);
  expect(infos).toContainEqual(expect.objectContaining({ command: "read 2007", output: "5" }));
});

test.each([
  ["after 1s", /expected a command/],
  ["after soon stop", /expected a time/],
  ["after 1s spn 60", /unknown command "spn"/],
  ["after 1s node 9 stop", /there is no node 9/],
  ["after 1s after 1s magnet 1 stop", /no magnets/],
  ["after 1s write 2007 0", /node 1, /],
  ["after 1s node 1 advance 1s", /advance cannot be scheduled/],
  ["every 999us stop", /at least 1ms/],
  ["every 1s after 1s every 1s stop", /every cannot be inside every/],
  ["after 1s as all stop", /is not "all"/],
  ["power on for 1s", /unexpected "for 1s"/],
  ["cancel 7", /no command with the number 7/],
  ["cancel", /number or name/],
])("%s is refused, and schedules nothing", (line, message) => {
  const { simulation } = rig();
  expect(() => simulation.command(line)).toThrow(UsageError);
  expect(() => simulation.command(line)).toThrow(message);
  expect(simulation.scheduled()).toEqual([]);
});

test("no more than 1000 commands wait, however they are nested", () => {
  const { simulation, steer, wait, warnings } = rig();
  steer("every 1ms after 1h stop");
  wait(1002);
  expect([simulation.scheduled().length, warnings.length]).toEqual([1000, 3]);
  expect(() => steer("power off for 1s")).toThrow(/1000 commands are scheduled/);
});

test.each([{ model: "tr-c582-profinet" }, { model: "tr-la-profibus" }, { model: "tr-ze-interbus" }])(
  "our master sees a scheduled jump of a $model",
  async ({ model }) => {
    const simulation = createSimulation();
    const node = simulation.addNode({ model } as never);
    const encoder = await node.connect();
    const before = (await encoder.sample()).position;
    simulation.command("after 1s fault jump 7");
    await simulation.advanceAsync(500);
    expect((await encoder.sample()).position).toBe(before);
    await simulation.advanceAsync(600);
    expect((await encoder.sample()).position).toBe(before + 7);
  },
);

test("commands are due on real time too", async () => {
  const { simulation, node, steer } = rig({}, { time: "real" });
  steer("after 5ms power off");
  await expect.poll(() => node.status().powered).toBe(false);
  simulation.close();
});
