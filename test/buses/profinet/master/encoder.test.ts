// Positions are worked out from the nameplate: 8192 steps in each of 4096 revolutions.
import { describe, expect, test } from "vitest";
import { bench, MAC, NAMED } from "./bench.js";

const TR = "tr-c582-profinet";
const HEIDENHAIN = "heidenhain-profinet";
const GATEWAY = "heidenhain-gateway";
const near = (value: number, tolerance: number) =>
  expect.toSatisfy((each) => Math.abs(each - value) <= tolerance);

describe.each([
  ...[81, 82, 83, 84, 86, 87].map((telegram) => [TR, { telegram }]),
  ...[81, 82, 83, 86, 87, 88, 89, 59001].map((telegram) => [HEIDENHAIN, { telegram }]),
  [GATEWAY, { telegram: 59000 }],
])("%s with %j", (model, options) => {
  test("gives its position, takes a preset, and tells its speed", async () => {
    const { node, simulation, warnings } = bench({ model });
    const encoder = await node.connect(options);
    expect(await encoder.sample()).toMatchObject({ position: 20480, speed: 0, errors: [] });
    expect([await encoder.preset(1000), node.status().position]).toEqual([1000, 1000]);
    simulation.command("spin -600");
    simulation.advance(400);
    expect(await encoder.speed()).toEqual(near(-600, 1));
    expect(await encoder.preset(5_000_000)).toEqual(near(5_000_000, 12_000));
    await encoder.disconnect();
    expect(warnings).toEqual([]);
  });
});

test("a device of another identity than the described one is warned of", async () => {
  const { simulation, node, warnings } = bench();
  const other = simulation.addNode({ model: TR, vendorId: 0x777 });
  const { master, description } = node.target();
  simulation.advance(1000);
  await simulation.runner.complete(master.connect(other.target().address, {}, description));
  // TR's numbers are those of its manual.
  expect(warnings).toMatchObject([
    { device: "vendor 0777h, device 0103h", described: "vendor 0153h, device 0103h" },
  ]);
});

test("a recognised device takes a scaling that is finer than the usual nameplate's", async () => {
  const { master } = bench({ resolution: 65536 });
  const encoder = await master.connect(MAC, { parameters: { scaling: 1, units: 32768, range: 2 ** 20 } });
  expect(await encoder.sample()).toMatchObject({ position: 2.5 * 32768, errors: [] });
});

test("a PNU request is that of TR's table 5, with the axis 0", async () => {
  const { node, frames } = bench();
  await (await node.connect()).read("65000");
  expect(frames).toContainEqual(expect.stringMatching(/0100011000FDE80000$/));
});

test("a device is recognised by its identity, whatever its nameplate", async () => {
  const { master } = bench({
    model: GATEWAY,
    resolution: 2 ** 25,
    revolutions: 4096,
    shaft: 1000.25,
    serial: 77,
  });
  const encoder = await master.connect();
  expect(encoder.identity).toEqual({
    bus: "profinet",
    address: MAC,
    vendorId: 0x1b2,
    productCode: 2,
    serial: 77,
    name: "HEIDENHAIN Gateway",
  });
  expect([await encoder.position(), await encoder.preset(2 ** 36), await encoder.read("range")]).toEqual([
    0x7d0800000,
    2 ** 36,
    2 ** 37,
  ]);
});

test("an encoder of an unknown vendor runs by the standard, with ident numbers of its own", async () => {
  const { master } = bench({
    vendorId: 0x999,
    ident: ["telegram-81=0x181", "encoder-profile=0x77"],
    rpm: 60,
  });
  const encoder = await master.connect();
  expect([await encoder.speed(), await encoder.preset(9), await encoder.read("922")]).toEqual([
    near(60, 0.1),
    near(9, 1000),
    81,
  ]);
});

test.each([81, 83])("a linear scale's speed is in mm/s with telegram %i", async (telegram) => {
  const { node, simulation } = bench({ model: GATEWAY, length: 500, shaft: undefined });
  const encoder = await node.connect({ telegram });
  simulation.command("spin 10");
  simulation.advance(400);
  expect(await encoder.speed()).toEqual(near(10, 0.01));
});

test.each([0, 1, 2, 4])("a speed in unit %i is given in rpm", async (unit) => {
  const { node, simulation } = bench({ rpm: -1500 });
  const encoder = await node.connect({ telegram: 82, parameters: { "speed-unit": unit } });
  simulation.advance(100);
  expect(await encoder.speed()).toEqual(near(-1500, 1));
});

test.each([
  [TR, {}, "position error (0001h)"],
  [TR, { module: "tr" }, "position error"],
  [HEIDENHAIN, {}, "position error (9100h)"],
])("an error of %s with %j stands until it is acknowledged", async (model, options, words) => {
  const { node, simulation, warnings } = bench({ model });
  const encoder = await node.connect(options);
  await encoder.preset(7);
  simulation.command("fault position-error");
  expect(await encoder.sample()).toMatchObject({ position: 7, errors: [words] });
  await expect(encoder.preset(1)).rejects.toMatchObject({ reason: "refused" });
  simulation.command("clear");
  expect(await encoder.errors()).toEqual([words]);
  await encoder.acknowledge();
  simulation.advance(3000);
  expect(await encoder.errors()).toEqual([]);
  expect(warnings.filter(({ message }) => /alarm|abort/.test(message))).toEqual([]);
});

test("TR's profile takes its gear from the parameters, and a later connection keeps it", async () => {
  const { node } = bench({ shaft: 148.35986328125 });
  await node.connect({ module: "tr", parameters: { range: 0x54412d } });
  const encoder = await node.connect();
  expect([await encoder.position(), await encoder.preset(12), await encoder.read("range")]).toEqual([
    0x30d3f, 12, 0x54412d,
  ]);
  expect([await encoder.write("numerator", "100"), node.read("numerator"), node.read("range")]).toEqual([
    100, 100, 0x54412d,
  ]);
  await expect(encoder.read("65000")).rejects.toThrow("TR's profile has no PNUs");
});

test.each([TR, HEIDENHAIN])(
  "every name of ctl read gives the same value over the wire from %s, with no start-up",
  async (model) => {
    const { node, frames } = bench({ model, ...NAMED });
    const encoder = await node.connect();
    for (const { object } of node.device.entries().filter(({ object }) => !/^6500[23]/.test(object))) {
      // 65001 is signed, and the device's table shows some of its elements as their bits.
      const same = (value) => (object.startsWith("65001") ? value | 0 : value);
      expect(same(await encoder.read(object)), object).toEqual(same(node.read(object)));
    }
    expect(frames.filter((frame) => frame.includes("88928001"))).toEqual([]);
  },
);

test.each([TR, HEIDENHAIN])(
  "a named parameter of %s acts at once, and outlasts the next start-up",
  async (model) => {
    const { node } = bench({ model });
    let encoder = await node.connect();
    for (const [name, value] of Object.entries({ units: 3600, range: 57600, scaling: 1 }))
      expect(await encoder.write(name, `${value}`)).toBe(value);
    expect(await encoder.write("65000", -5)).toBe(-5);
    encoder = await node.connect();
    expect([await encoder.position(), await encoder.preset(3), await encoder.read("65000")]).toEqual([
      9000, 3, -5,
    ]);
  },
);

test("a value that cannot be put into effect is refused, and taken back", async () => {
  const encoder = await bench(NAMED).node.connect({ parameters: { scaling: 1, units: 3600, range: 57600 } });
  await expect(encoder.write("range", 57601)).rejects.toMatchObject({
    message: "enc: write of PNU 972: refused with error 14h (the value is not allowed)",
    code: 0x14,
  });
  expect(await encoder.read("range")).toBe(57600);
});

test("a slow device is waited for", async () => {
  const encoder = await bench({ answerTime: 1500 }).node.connect({ cycle: 128 });
  expect(await encoder.preset(4)).toBe(4);
});

test("samples come in the cycle that was asked for", async () => {
  const encoder = await bench().node.connect({ cycle: 4, telegram: 83 });
  const [first, second] = [await encoder.sample(), await encoder.sample()];
  expect(second.timeMs - first.timeMs).toBe(4);
});

test.each([
  ["cable-pulled", "silent", "enc: data exchange: no inputs came for 1536 ms"],
  ["connection-abort", "refused", "enc: data exchange: it aborted the connection with CF81FD0Dh (abort)"],
])("the fault %s ends the connection with its cause", async (fault, reason, message) => {
  const { node, simulation } = bench(NAMED);
  const encoder = await node.connect();
  await encoder.position();
  simulation.command(`fault ${fault}`);
  simulation.advance(100);
  await expect(encoder.position()).rejects.toMatchObject({ reason, message });
});

test.each([
  [{ cycle: 10 }, "cycle: expected 1, 2, 4"],
  [{ telegram: 85 }, "telegram: expected 81, 82"],
  [{ telegram: 89 }, "1/2 does not take the submodule or telegram that was asked for"],
  [{ module: "tr", telegram: 81 }, "has no telegrams"],
  [{ parameters: { units: 1 } }, "parameters: units: Measuring units per revolution is 1"],
  [{ parameters: { colour: 1 } }, 'got "colour"'],
  [{ parameters: "units" }, "NAME=VALUE"],
])("connecting with %j says what is wrong, and leaves nothing behind", async (options, words) => {
  const { node } = bench();
  await expect(node.connect(options)).rejects.toThrow(words);
  expect(node.status()).toMatchObject({ state: "no-name", ip: undefined });
});

test("a wrong argument is the user's mistake", async () => {
  const encoder = await bench().node.connect();
  const mistakes = [
    () => encoder.preset(2 ** 25),
    () => encoder.read("colour"),
    () => encoder.write("925", "x"),
    () => encoder.read("70000"),
  ];
  for (const mistake of mistakes) await expect(mistake()).rejects.toMatchObject({ name: "UsageError" });
  await encoder.disconnect();
  await expect(encoder.position()).rejects.toThrow("was disconnected");
});
