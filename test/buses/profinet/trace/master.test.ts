import { expect, test } from "vitest";
import { bench, NAMED } from "../master/bench.js";
import { NODE, replay } from "./replay.js";

test.each([
  ["tr-c582-profinet", { telegram: 81 }],
  ["tr-c582-profinet", { telegram: 86 }],
  ["heidenhain-profinet", { telegram: 89 }],
  ["tr-c582-profinet", { module: "tr" }],
  ["heidenhain-profinet", { telegram: 83 }],
])("the work of our master on %s with %j is observed in its order", async (model, options) => {
  const { master, frames } = bench({ ...NAMED, model });
  const encoder = await master.connect("enc", options);
  await encoder.preset(1234);
  await encoder.position();
  await encoder.disconnect();
  // TR's own profile is delivered with a gear of 4096 steps in a revolution.
  const steps = "module" in options ? 4096 : 8192;
  const { seen, problems } = replay(frames);
  const positions = seen("position").map((each) => "position" in each && each.position);
  expect(seen("connected", "preset", "alarm", "disconnected")).toEqual([
    { node: NODE, kind: "connected" },
    { node: NODE, kind: "preset", value: 1234 },
    { node: NODE, kind: "disconnected", cause: "the controller released it" },
  ]);
  expect([[...new Set(positions)], problems]).toEqual([[2.5 * steps, 1234], []]);
});

test.each([{ telegram: 81 }, { module: "tr" }])(
  "an error with %j appears, is acknowledged, and goes",
  async (options) => {
    const { master, frames, simulation } = bench(NAMED);
    const encoder = await master.connect("enc", options);
    for (const command of ["fault position-error", "clear"]) {
      simulation.command(command);
      simulation.advance(100);
    }
    await encoder.acknowledge();
    simulation.advance(100);
    const steps = replay(frames)
      .seen("alarm", "acknowledge")
      .map((each) => ("appears" in each ? each.appears : each.kind));
    expect([steps[0], steps.includes("acknowledge"), steps.at(-1)]).toEqual([true, true, false]);
  },
);

test("what the master reads and writes by name is observed under that name", async () => {
  const { master, frames } = bench(NAMED);
  const encoder = await master.connect("enc", { telegram: 81 });
  await encoder.write("counter-clockwise", 1);
  await encoder.preset(20_000);
  const offset = await encoder.read("offset");
  const { seen } = replay(frames);
  expect(seen("write")).toContainEqual({ node: NODE, kind: "write", name: "counter-clockwise", value: 1 });
  expect(seen("read").findLast((each) => "name" in each && each.name === "offset")).toMatchObject({
    value: offset,
  });
  expect(offset).not.toBe(0);
});
