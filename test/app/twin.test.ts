import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { planFrom, planOne } from "../../src/app/plan.js";
import { mount, switchOn } from "../../src/app/start.js";
import { cloneOf, ConfiguredNodes, writeClone } from "../../src/app/twin.js";
import { createSimulation } from "../../src/index.js";
import { ROTARY as ROTARY_GSD } from "../buses/profibus/gsd-files.js";
import { entry, ROTARY } from "../support/eds.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";

function world() {
  const simulation = createSimulation();
  onTestFinished(() => simulation.close());
  return simulation;
}

/** A device that a master has set up through the bus, and then left. */
async function device(settings: object, { options, writes = {}, preset, parameters } = {}) {
  const simulation = world();
  const node = simulation.addNode(settings);
  const move = () => {
    if (node.magnets.length === 0) node.shaft.set(node.shaft.position + 3.456);
    for (const magnet of node.magnets) magnet.set(magnet.position + 78.912);
  };
  move();
  const encoder = await node.connect(options);
  for (const [name, value] of Object.entries(writes)) await encoder.write(name.trim(), value);
  if (preset !== undefined) await encoder.preset(preset);
  move();
  simulation.advance(100);
  const position = await encoder.position();
  await encoder.disconnect();
  const { master, address } = node.target();
  const survey = (description: unknown, withPosition: boolean) =>
    simulation.runner.complete(master.survey(address, { description, withPosition, parameters }));
  return {
    simulation,
    node,
    position,
    async clone(flags: object = {}) {
      const { bus } = node.wiring;
      const planned = Object.keys(flags).length > 0 ? await planOne(flags) : undefined;
      const clone = await cloneOf(
        bus,
        await survey(planned && bus.describe(planned.model), true),
        flags,
        planned,
      );
      const folder = scratchFolder();
      writeClone(folder, clone);
      return { ...clone, folder, config: join(folder, "encoder.yaml") };
    },
    async compare(config: string) {
      const nodes = await ConfiguredNodes.start(node.wiring.bus, config);
      onTestFinished(() => nodes.close());
      const twin = nodes.nodeFor(address);
      return nodes.differences(twin, await survey(twin.target().description, false));
    },
  };
}

async function run(config: string) {
  const [planned] = (await planFrom({ config })).nodes;
  const node = mount(world(), planned);
  switchOn(node, planned);
  return node;
}

const SCALED = { scaling: 1, units: 1000, range: 64_000, "counter-clockwise": 1 };
/** On PROFIBUS they are the master's, so each master must bring them. */
const ROD = { "code-sequence": 1, scaling: 1, range: 7000 };
const NAMED = { stationName: "axis-7", ip: "192.168.7.9/24", serial: 4711 };

/** The device, how it is set up, and one parameter with another value. Keys begin with a space to keep their order. */
const CASES: [string, object, object, object][] = [
  [
    "tr-c582 with its gear",
    { model: "tr-c582", nodeId: 9, serial: 4711, resolution: 4096, options: ["ssi"], deviceName: "#1: [a]" },
    { writes: { " 2000": 1, " 2002": 3600, " 2003": 7, " 2004": 2, " 6200": 250, " 1017": 900 }, preset: 77 },
    { writes: { " 6200": 251 } },
  ],
  [
    "cia406",
    { model: "cia406", nodeId: 33, resolution: 1024, revolutions: 256 },
    { writes: { " 6000": 5, " 6001": 360, " 6002": 36_000, " 1800:2": 3 }, preset: 1234 },
    { writes: { " 6001": 361 } },
  ],
  [
    "linear",
    { model: "linear", length: 750, magnets: 2 },
    { writes: { " 6005:1": 50_000 }, preset: 500 },
    { writes: { " 6005:1": 20_000 } },
  ],
  [
    "tr-c582-profinet by its record",
    { model: "tr-c582-profinet", ...NAMED, ident: ["telegram-83=0x183"] },
    { options: { telegram: 83, parameters: SCALED }, preset: 4321 },
    { options: { parameters: { units: 500, range: 32_000 } } },
  ],
  [
    "tr-c582-profinet in TR's profile",
    { model: "tr-c582-profinet", ...NAMED },
    { options: { module: "tr", parameters: { range: 3600, numerator: 7, denominator: 2 } }, preset: 99 },
    { options: { parameters: { numerator: 8 } } },
  ],
  [
    "heidenhain-profinet with stored PNUs",
    { model: "heidenhain-profinet", revolutions: 256 },
    {
      writes: { " 65006": 1000, " 65007": 64_000, " 65004": 0x2b, " 65005": 1, " 971": 1, " 972": 100 },
      preset: 5,
    },
    { writes: { " 60000": 1500 } },
  ],
  [
    "heidenhain-gateway with a scale",
    { model: "heidenhain-gateway", length: 900, resolution: 50, ...NAMED },
    { preset: 1_000_000 },
    { preset: 2_000_000 },
  ],
  [
    "tr-la-profibus",
    { model: "tr-la-profibus", address: 17, serial: 4711, length: 750, magnets: 2 },
    { options: { parameters: ROD }, parameters: ROD, preset: 3000 },
    { options: { parameters: ROD }, preset: 3500 },
  ],
  [
    "tr-ze-interbus in K3",
    { model: "tr-ze-interbus" },
    { writes: { steps: 3600, revolutions: 100, coding: 4 }, preset: 888 },
    { writes: { steps: 3000 } },
  ],
  [
    "tr-ze-interbus in TR's profile",
    { model: "tr-ze-interbus", profile: "tr" },
    { writes: { steps: 9999, numerator: 7, denominator: 2, code: 1 }, preset: 888 },
    { writes: { numerator: 8 } },
  ],
  ["tr-ze-interbus in K2", { model: "tr-ze-interbus", profile: "k2" }, {}, {}],
];

describe.each(CASES)("%s", (_title, settings, setUp, change) => {
  test("is cloned without a change, and its twin compares equal and reads the same position", async () => {
    const real = await device(settings, setUp);
    const state = () => [real.node.dictionary(), real.node.status()];
    const before = state();
    const { config, gaps } = await real.clone();
    expect(gaps.filter((gap) => !gap.startsWith("not learnt"))).toEqual([]);
    expect(await real.compare(config)).toEqual([]);
    expect(state()).toEqual(before);
    expect(await (await (await run(config)).connect(setUp.parameters && setUp.options)).position()).toBe(
      real.position,
    );
    if (Object.keys(change).length === 0) return;
    const encoder = await real.node.connect(change.options);
    for (const [name, value] of Object.entries(change.writes ?? {})) await encoder.write(name.trim(), value);
    if (change.preset) await encoder.preset(change.preset);
    await encoder.disconnect();
    expect(await real.compare(config)).not.toEqual([]);
  });
});

test.each([
  ["tr-c582", "1018h:2", 0x582],
  ["tr-c582-profinet", "product-code", 0x103],
  ["tr-la-profibus", "product-code", 0xaaac],
])("a spare %s shows by its product code, and not by its serial number", async (model, name, code) => {
  const { config } = await (await device({ model })).clone();
  const spare = await device({ model, productCode: 0x1234, serial: 99 });
  expect(await spare.compare(config)).toEqual([{ name, device: 0x1234, model: code }]);
});

describe("on CANopen", () => {
  const VENDOR =
    ROTARY +
    entry("1018sub1", 7, "ro", "0x777") +
    entry("1018sub4", 7, "ro") +
    entry("6003", 7, "rw", "0") +
    entry("6501", 7, "ro", "2048") +
    entry("2345", 6, "rw", "7") +
    entry("2400sub0", 5, "ro", "3") +
    entry("2400sub3", 7, "rw", "9");

  test("only uploads are sent, and an error that reading would end still stands", async () => {
    const real = await device({ model: "tr-c582" });
    real.node.fault({ name: "emcy", code: 0x5000 });
    const [before, sent] = [real.node.dictionary(), new Set<string>()];
    real.simulation.attach(({ id, data }) => {
      if (id !== 0x581) sent.add(`${id.toString(16)}#${(data[0] & 0xe0).toString(16)}`);
      if (id === 0x601 && data[0] === 0x40) expect([data[1], data[2]]).not.toEqual([0x01, 0x10]);
    });
    await real.clone();
    expect([...sent].sort()).toEqual(["601#40", "601#60"]);
    expect(real.node.dictionary()).toEqual(before);
  });

  test("an unknown vendor's objects are found by probing", { tags: "slow" }, async () => {
    const real = await device(
      { eds: VENDOR, nodeId: 5 },
      { writes: { 2345: 300, "2400:3": 70_000 }, preset: 10 },
    );
    const { config, gaps } = await real.clone();
    const twin = await run(config);
    expect(["2345", "2400:3", "1018:1", "6004"].map((name) => twin.read(name))).toEqual([
      300,
      70_000,
      0x777,
      real.position,
    ]);
    expect(gaps.join()).toContain("give --eds");
    expect(readFileSync(config, "utf8")).toContain(`# ${gaps[0]}`);
    expect(await real.compare(config)).toEqual([]);
  });

  test("a vendor's EDS guides the clone", async () => {
    const eds = join(import.meta.dirname, "../fixtures/untidy.eds");
    const real = await device({ eds: readFileSync(eds) });
    const { config, gaps } = await real.clone({ eds });
    expect(gaps.filter((gap) => !gap.startsWith("not learnt"))).toEqual([]);
    expect(await real.compare(config)).toEqual([]);
  });

  test("a text with line breaks adds nothing to the DCF or the configuration", async () => {
    const real = await device(
      { model: "tr-c582" },
      { writes: { 2751: "a\n[6200]\nParameterValue=5\nrpm: 9" } },
    );
    const { config, gaps } = await real.clone();
    const twin = await run(config);
    expect([twin.read("2751"), twin.read("6200")]).toEqual(["a?[6200]?ParameterValue=5?rpm: 9", 0]);
    expect(gaps.join()).toContain("not reproduced: 2751h");
    expect(readFileSync(config, "utf8")).not.toMatch(/^rpm/m);
  });
});

test("a PROFINET device is not started where that would undo a PNU", async () => {
  const real = await device(
    { model: "tr-c582-profinet" },
    { options: { parameters: SCALED }, writes: { 60000: 1500 } },
  );
  const before = real.node.dictionary();
  expect((await real.clone()).gaps.join()).toContain("not learnt: the position");
  expect(real.node.dictionary()).toEqual(before);
});

test("a GSDML that guides a clone is put beside the configuration", async () => {
  const { content } = world().addNode({ model: "tr-c582-profinet", productCode: 0x999 }).device.describe();
  const real = await device({ gsdml: content }, { options: { parameters: SCALED }, preset: 5 });
  const { config, gaps } = await real.clone({ gsdml: scratchFile("vendor.xml", content) });
  expect(gaps.filter((gap) => !gap.startsWith("not learnt"))).toEqual([]);
  expect(readFileSync(config, "utf8")).toContain('gsdml: "vendor.xml"');
  expect(await (await (await run(config)).connect()).position()).toBe(real.position);
});

test("a rotary PROFIBUS encoder is cloned with its GSD", async () => {
  const parameters = { scaling: 1, units: 1000, range: 4000 };
  const real = await device(
    { gsd: ROTARY_GSD, revolutions: 256 },
    { options: { parameters }, parameters, preset: 5 },
  );
  const { config, gaps } = await real.clone({ gsd: scratchFile("vendor.gsd", ROTARY_GSD) });
  expect(gaps.filter((gap) => !gap.startsWith("not learnt"))).toEqual([]);
  expect(await real.compare(config)).toEqual([]);
  expect(await (await (await run(config)).connect({ parameters })).position()).toBe(real.position);
});

test("a PROFIBUS slave is not started with parameters that nobody has given", async () => {
  const real = await device({ model: "tr-la-profibus" }, { options: { parameters: ROD } });
  const before = real.node.dictionary();
  expect((await real.clone()).gaps.join()).toContain("give its master's --parameters");
  expect(real.node.dictionary()).toEqual(before);
});

test("a clone overwrites no configuration", async () => {
  const clone = await (await device({ model: "tr-ze-interbus" })).clone();
  writeFileSync(clone.config, "mine");
  expect(() => writeClone(clone.folder, clone)).toThrow("encoder.yaml exists already");
  expect(readFileSync(clone.config, "utf8")).toBe("mine");
});

test.each([
  ["tr-ze-interbus", "steps=9000", "preload: the number of steps is 9000, expected 1 to 8192"],
  ["tr-la-profibus", "colour=1", "preload: parameter: expected"],
  ["tr-c582-profinet", "1/7=telegram-81", "preload: 1/7: that submodule cannot be plugged there"],
  ["tr-c582-profinet", "units=9000", "preload: units: Measuring units per revolution is 9000"],
])("%s refuses to preload %s", (model, text, message) => {
  expect(() => world().addNode({ model, preload: [text] })).toThrow(message);
});

test("while a device scales, its GSDML gives the size of its element", async () => {
  const gsdml = "test/fixtures/drehgeber.xml";
  const options = { telegram: 86, parameters: { units: 1000, range: 4000 } };
  const { clone } = await device({ gsdml: readFileSync(gsdml) }, { options });
  // The file's default is 65536 steps in a revolution.
  expect(readFileSync((await clone({ gsdml })).config, "utf8")).toContain("resolution: 65536");
});
