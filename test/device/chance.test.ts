import { expect, test } from "vitest";
import { BusError, createSimulation, formatFrame } from "../../src/index.js";
import { rig } from "../support/rig.js";

/** Gives for each of two nodes the milliseconds at which its position came, of 1000. */
function arrivals(seed: number, ...lines: string[]) {
  const simulation = createSimulation({ seed });
  const nodes = [1, 2].map((nodeId) => simulation.addNode({ nodeId, operational: true, set: ["6200=1"] }));
  const times: number[][] = [[], []];
  simulation.attach(({ id }, timeMs) => times[id - 0x181]?.push(timeMs));
  for (const line of [...lines, "advance 1s"]) simulation.command(line);
  return { times, strikes: nodes.map((node) => node.status().strikes) };
}

test("a chance strikes about its share of the frames, and counts just those", () => {
  const { times, strikes } = arrivals(0, "fault pdo-drop chance 20%");
  expect(times.map(({ length }) => 1000 - length)).toEqual(strikes);
  // The standard deviation is the root of 1000 × 0.2 × 0.8, or 12.6.
  for (const lost of strikes) expect(Math.abs(lost - 200)).toBeLessThan(50);
  expect(arrivals(0, "fault mute chance 0%").strikes).toEqual([0, 0]);
  expect(arrivals(0, "fault mute chance 100%").strikes).toEqual([1000, 1000]);
  expect(arrivals(0, "fault mute chance 10% count 3").times[0]).toHaveLength(997);
});

test("the seed decides which frames, and no other fault or node does", () => {
  const [first, second] = arrivals(7, "fault pdo-drop chance 50%").times;
  expect(second).not.toEqual(first);
  expect(arrivals(8, "fault pdo-drop chance 50%").times[0]).not.toEqual(first);
  const beside = arrivals(7, "fault pdo-length 2 chance 50%", "node 1 fault pdo-drop chance 50%");
  expect(beside.times[0]).toEqual(first);
  // Two that drew alike would together lose half, and not three quarters.
  const [twice] = arrivals(7, "fault pdo-drop chance 50%", "fault pdo-drop chance 50%").times;
  expect(Math.abs(twice.length - 250)).toBeLessThan(55);
});

test("a request that is spared is served, and one that is struck gets only the refusal", () => {
  const simulation = createSimulation();
  const node = simulation.addNode();
  const answers: string[] = [];
  const master = simulation.attach((frame) => answers.push(formatFrame(frame)));
  node.fault({ name: "sdo-abort", code: 0x0606_0000, chance: 0.5 });
  for (let i = 0; i < 40; i++) master.send("601#4004600000000000");
  const refused = answers.filter((answer) => answer === "581#8004600000000606");
  expect(new Set(answers)).toEqual(new Set(["581#4304600000000000", "581#8004600000000606"]));
  expect(answers).toHaveLength(40);
  expect(node.status().faultDetails).toEqual([
    { name: "sdo-abort", words: "sdo-abort 06060000 chance 50%", strikes: refused.length },
  ]);
});

test.each([
  ["tr-c582-profinet", "cyclic-drop"],
  ["tr-la-profibus", "no-answer"],
  ["tr-ze-interbus", "bad-checksum"],
])("a %s is struck by %s now and then", async (model, fault) => {
  async function strikesAt(chance: string) {
    const simulation = createSimulation();
    const node = simulation.addNode({ model } as never);
    const encoder = await node.connect();
    await encoder.position();
    simulation.command(`fault ${fault} chance ${chance}`);
    for (let i = 0; i < 100; i++)
      await encoder.position().catch((error) => expect(error).toBeInstanceOf(BusError));
    return node.status().strikes;
  }
  expect(await strikesAt("0%")).toBe(0);
  expect(await strikesAt("10%")).toSatisfy((strikes: number) => strikes > 1 && strikes < 50);
});

test.each([
  ["freeze chance 5%", /freeze is a state of the device, so it takes no chance/],
  ["bus-off chance 5%", /bus-off is a state/],
  ["drift 5 chance 5%", /drift is a state/],
  ["mute chance 5", /expected a percentage from 0% to 100%, got "5"/],
  ["mute chance 101%", /expected a percentage/],
  ["slip 101", /^fault slip PERCENT .*expected a number from 0 to 100/],
  ["stuck-bit 32 1", /from 0 to 31/],
  ["stuck-bit 3", /from 0 to 1, got nothing/],
])("fault %s is refused", (words, message) => {
  const encoder = rig();
  expect(() => encoder.steer(`fault ${words}`)).toThrow(message);
  expect(encoder.node.status().faults).toEqual([]);
});

test("the library does not take a percentage for a chance", () => {
  expect(() => rig().node.fault({ name: "mute", chance: 25 })).toThrow(
    /from 0 to 1, or a text such as "25%"/,
  );
});
