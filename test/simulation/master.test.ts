import { describe, expect, test } from "vitest";
import { BusError, createSimulation } from "../../src/index.js";

/** With the steps that each counts in a revolution or a millimetre as delivered, by its manual. */
const MODELS = [
  ["tr-c582", 4096],
  ["tr-c582-profinet", 8192],
  ["heidenhain-profinet", 8192],
  ["tr-la-profibus", 100],
  ["tr-ze-interbus", 4096],
] as const;

describe.each(MODELS)("on virtual time, %s", (model, steps) => {
  const rig = (settings = {}) => {
    const warnings = [];
    const simulation = createSimulation({ log: { info() {}, warn: (message) => warnings.push(message) } });
    return { simulation, warnings, node: simulation.addNode({ model, shaft: 2, ...settings }) };
  };

  test.each([0, 2, 1500])("takes a preset with an answer time of %i ms", async (answerTime) => {
    const { node } = rig({ answerTime });
    const encoder = await node.connect();
    expect([await encoder.position(), await encoder.preset(1000)]).toEqual([2 * steps, 1000]);
    node.shaft.set(3);
    expect(await encoder.position()).toBe(1000 + steps);
  });

  test("stays connected through a synchronous advance, and tells its speed", async () => {
    const { simulation, node } = rig({ rpm: 30 });
    const encoder = await node.connect({ cycle: 4 });
    simulation.advance(10_000);
    expect(await encoder.speed()).toBeCloseTo(30, 0);
  });

  test("is connected once it has booted", async () => {
    const { node } = rig({ bootTime: 20_000 });
    expect(await (await node.connect()).position()).toBe(2 * steps);
  });

  test("reports an error until it is acknowledged, and warns if its cause still stands", async () => {
    const { simulation, node, warnings } = rig();
    const encoder = await node.connect();
    node.fault({ name: "position-error", forMs: 10_000 });
    simulation.advance(500);
    expect(await encoder.errors()).not.toEqual([]);
    await encoder.acknowledge();
    simulation.advance(10_000);
    expect([await encoder.acknowledge(), await encoder.errors()]).toEqual([2 * steps, []]);
    expect(warnings.filter((message) => message.includes("after the acknowledgement"))).toHaveLength(1);
  });

  test("that loses its power is a BusError within five seconds", async () => {
    const { simulation, node } = rig();
    const encoder = await node.connect();
    const began = simulation.now;
    node.power("off");
    await expect(encoder.position()).rejects.toThrow(BusError);
    expect(simulation.now - began).toBeLessThan(5000);
  });

  test("gives the same frames at the same times in every run", async () => {
    const run = async () => {
      const [{ simulation, node }, frames] = [rig({ rpm: 60, answerTime: 1 }), []];
      simulation.attachTo(node.status().bus, (frame, timeMs) => frames.push([timeMs, frame]), {
        promiscuous: true,
      });
      await (await simulation.master(node.status().bus).connect()).preset(5);
      return frames;
    };
    const first = await run();
    expect([first.length > 4, await run()]).toEqual([true, first]);
  });
});

test("closing a simulation rejects what its master has not finished", async () => {
  const simulation = createSimulation({ time: "real" });
  const connecting = simulation.addNode({ answerTime: 60_000 }).connect();
  simulation.close();
  await expect(connecting).rejects.toThrow("the simulation was closed");
});

test("of several devices none is taken unasked", async () => {
  const simulation = createSimulation();
  for (const nodeId of [4, 7]) simulation.addNode({ nodeId });
  await expect(simulation.master("canopen").connect()).rejects.toThrow("choose 4 or 7");
  await expect(simulation.master("canopen").connect(4, { cylce: 4 })).rejects.toThrow(
    'unknown setting "cylce"',
  );
});
