import { expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";

function rod(settings = {}) {
  const simulation = createSimulation();
  const node = simulation.addNode({ model: "tr-la-profibus", magnets: 2, shaft: 250, ...settings });
  return { simulation, node };
}

test.each([0, 50])(
  "with an answer time of %i ms a preset shifts every magnet, and outlasts the connection",
  async (answerTime) => {
    const { node } = rod({ answerTime });
    const encoder = await node.connect();
    expect(encoder.identity).toMatchObject({ address: 3, productCode: 0xaaac, serial: 1_000_003 });
    expect(await encoder.positions()).toEqual([25000, 35000]);
    expect([await encoder.preset(100), await encoder.read("offset")]).toEqual([100, -24900]);
    await encoder.disconnect();
    expect(node.status()).toMatchObject({ state: "wait-prm", master: undefined });
    await expect(encoder.position()).rejects.toThrow("slave 3 was disconnected");
    expect(await (await node.connect()).positions()).toEqual([100, 10100]);
  },
);

test("a magnet that moves gives its speed in mm/s, under any scaling, and can be preset", async () => {
  const { simulation, node } = rod({ magnets: 1 });
  const encoder = await node.connect({
    parameters: { scaling: "on", range: 50_000, "code-sequence": "decreasing" },
  });
  simulation.command("spin 60");
  const { speed } = await encoder.sample();
  const [from, to] = [await encoder.sample(), await encoder.sample()];
  // 50 steps are a millimetre.
  expect(speed).toBeLessThan(0);
  expect(speed).toBeCloseTo((to.position - from.position) / 50 / ((to.timeMs - from.timeMs) / 1000), 0);
  expect(Math.abs((await encoder.preset(5000)) - 5000)).toBeLessThanOrEqual(Math.abs(speed) * 50 * 0.04);
});

test("a written parameter lasts for the connection, and one that is refused leaves the others in effect", async () => {
  const { node } = rod();
  const encoder = await node.connect();
  expect([await encoder.write("range", "4000"), await encoder.write("scaling", 1)]).toEqual([4000, 1]);
  await expect(encoder.write("preset", 4001)).rejects.toThrow("slave 3: it reports Prm_Fault");
  expect([await encoder.positions(), await encoder.read("preset")]).toEqual([[1000, 1400], 1]);
  expect(await (await node.connect()).read("range")).toBe(100_000);
});

test("it reads every name that the device's table has, with the same value", async () => {
  const { node } = rod();
  const encoder = await node.connect();
  const names =
    "code-sequence class2 scaling range preset watchdog min-tsdr groups offset modules inputs outputs diagnosis";
  for (const name of names.split(" "))
    expect([name, await encoder.read(name)]).toEqual([name, node.read(name)]);
});

test("a user's mistakes are named", async () => {
  const { node } = rod();
  const usage = (text: string) => ({ name: "UsageError", message: expect.stringContaining(text) });
  await expect(node.connect({ parameters: { rnage: 1 } })).rejects.toMatchObject(usage('got "rnage"'));
  expect(node.status().state).toBe("wait-prm");
  const encoder = await node.connect();
  await expect(encoder.preset(100_001)).rejects.toMatchObject(usage("from 0 to 100000"));
  await expect(encoder.write("range", 0)).rejects.toMatchObject(
    usage("range: expected a whole number from 1"),
  );
  await expect(encoder.write("offset", 0)).rejects.toMatchObject(usage("range or preset"));
  await expect(encoder.read("toString")).rejects.toMatchObject(usage("inputs or diagnosis"));
});

test("a position error is told in words, bars a preset, and ends by itself", async () => {
  const { simulation, node } = rod();
  const encoder = await node.connect();
  simulation.command("fault position-error");
  expect(await encoder.sample()).toMatchObject({ position: 0, speed: null, errors: ["position error"] });
  await expect(encoder.preset(5)).rejects.toThrow("it takes no preset during an error: position error");
  simulation.command("clear");
  expect([await encoder.acknowledge(), await encoder.errors()]).toEqual([25000, []]);
});

test("a preset that the rod cannot store is reported", async () => {
  const { simulation, node } = rod();
  const encoder = await node.connect();
  simulation.command("fault eeprom-error");
  await expect(encoder.preset(5)).rejects.toThrow("the position is 25000, expected 5");
});

test("one master keeps several slaves in data exchange, also while one falls silent", async () => {
  const { simulation, node } = rod();
  const other = simulation.addNode({ model: "tr-la-profibus", shaft: 10 });
  const [first, second] = [await node.connect(), await other.connect()];
  simulation.command("fault no-answer", node.id);
  await expect(first.position()).rejects.toThrow("slave 3: Data_Exchange: no answer");
  simulation.advance(10_000);
  expect(await second.position()).toBe(1000);
});
