import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { readConfig } from "../../src/app/config-file.js";
import { vencoder } from "../support/command.js";
import { savedForms, scratchFile, simulator } from "../support/scratch.js";

describe("a configuration file", () => {
  const BUS = `# Zwei Geber für die Achse
software-version: 1.10
set: [1017=100]
nodes:
  - node-id: 1-2
    serial: 0x10
    options: []
    set:
      6200: 50
      1800:3: 20
  - { nodeId: 7, model: linear, magnets: 2 }
`;

  test("describes a bus of different nodes, and flags win over it", async () => {
    const path = scratchFile("bus.yaml", `${BUS}  - { node-id: 8, eds: own.eds }`);
    writeFileSync(join(dirname(path), "own.eds"), readFileSync("eds/cia406.eds"));
    const running = await simulator("--config", path, "--set", "1017=200");
    running.child.stdin.write(
      "read 1000\nread 100A\nread 1017\nnode 2 read 1018:4\nnode 2 read 1800:3\nnode 2 read 2500\n",
    );
    const ofEach = (...values: unknown[]) =>
      [1, 2, 7, 8].map((id, i) => `node ${id}: ${values[i] ?? values[0]}`);
    const expected = [...ofEach(0x20196, 0x20196, 0xa0196), ...ofEach('"1.10"'), ...ofEach(200), 17, 20, 0];
    await expect.poll(() => running.output.stdout).toBe(`${expected.join("\n")}\n`);
  });

  test("gives vencoder eds the same nameplate, however it was saved", { tags: "slow" }, async () => {
    const forms = [
      ...Object.values(savedForms(BUS)),
      '{\n\t"nodes": [{"node-id": 7, "model": "linear", "magnets": 2, "software-version": "1.10"}]\n}',
    ];
    const flagged = await vencoder([
      "eds",
      "--model",
      "linear",
      "--magnets",
      "2",
      "--software-version",
      "1.10",
    ]);
    expect(flagged.stdout).toContain("[6020sub2]");
    for (const form of forms)
      expect(await vencoder(["eds", "--config", scratchFile("bus.yaml", form), "--node-id", "7"])).toEqual(
        flagged,
      );
  });

  test.each([
    [
      "nodes:\n  - node-id: 1\n    resolutoin: 5\n",
      /bus.yaml:3:5: unknown key "resolutoin"; expected node-id, model/,
    ],
    ["rpm: 5\nresolution: many\n", /bus.yaml:2:13: resolution: expected a whole number/],
    ["nodes:\n  - seed: 1\n", /bus.yaml:2:5: unknown key "seed"/],
    ["nodes:\n  - node-id: 1\n  - node-id: 1\n", /bus.yaml:3:5: node-ID 1 is given twice/],
    ["rpm: 5\nrpm: 6\n", /bus.yaml:2:1: /],
    ["rpm: [5\n", /bus.yaml:\d+:\d+: /],
    ["", /bus.yaml:1:1: expected keys with values/],
    ["- 1\n", /expected keys with values/],
  ])("%j is refused with its place", async (text, message) => {
    expect(await vencoder(["--bus", "embedded", "--config", scratchFile("bus.yaml", text)])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

const read = (text: string) => readConfig("a", Buffer.from(text));

test.each([
  ['{ "device-name": null, "state": null, "nodes": null, "rpm": 1 }', { rpm: 1 }],
  ["state: ~\nset: NULL\nrpm: 1", { rpm: 1 }],
  ['device-name: "null"', { deviceName: "null" }],
  [
    '// one\n{\n  // the slow axis\n  "rpm": 1, // two\n  /* three\n  */ "device-name": "a // b" }',
    { rpm: 1, deviceName: "a // b" },
  ],
  ["{ bus: slcan://host:1 }", { bus: "slcan://host:1" }],
  ["// one\ndevice-name: a //b", { deviceName: "a //b" }],
  [
    "set:\n  - 6200: 20\n  - 1017=5\n  - { 6001: 1, 1800:2: 2 }",
    { set: ["6200=20", "1017=5", "6001=1", "1800:2=2"] },
  ],
  ["bind: [2000=6004]", { bind: ["2000=6004"] }],
  ["bind: { 3000: node-id }", { bind: ["3000=node-id"] }],
  ["---\nrpm: &speed 1\nshaft: *speed\n...\n", { rpm: 1, shaft: 1 }],
])("%j is read as it is meant", (text, values) => {
  const { process, common, nodes } = read(text);
  expect([{ ...process, ...common }, nodes]).toEqual([values, undefined]);
});

test.each([
  ["rpm: 1\n---\nrpm: 2\n", "a:2:1: a second document begins here, and the file must hold one"],
  ["nodes: [{}]\nNodes: [{}]\n", "a:2:1: Nodes is given twice"],
  ["rpm: null\nrpm: 1\n", "a:2:1: rpm is given twice"],
  ["set:\n  6200: 1\n  6200: 2\n", 'set: "6200" is given twice'],
  ["set:\n  2537: null\n", 'set: "2537": expected a value, got null'],
  ["set: [[6200=1]]\n", "expected a plain value, not a list or a map"],
  ["rpm: *speed\n", "a:1:6: no anchor of that name"],
  [`nodes: [${"{},".repeat(255)}]`, "expected a list of up to 254 nodes"],
])("%j is refused (%#)", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  ["YAML", (keys: string[]) => keys.join("\n"), "a:1:1"],
  ["JSON on one line", (keys: string[]) => `{${keys.join(", ")}}`, "a:1:2"],
  ["a node", (keys: string[]) => `nodes:\n- ${keys.join("\n  ")}`, "a:2:3"],
])("in %s the first unknown key is refused before the rest is parsed", (_form, join, place) => {
  const keys = Array.from({ length: 70_000 }, (_, i) => `k${i}: 1`);
  // Parsed as a whole, it would be refused for its last line.
  expect(() => read(`${join(keys)}\n]`)).toThrow(`${place}: unknown key "k0"`);
});

test("a large file is read whole, wherever its start is cut off", { tags: "slow" }, () => {
  for (let shift = 0; shift < 45; shift++) {
    const nodes = Array(250).fill(
      "  - node-id: 1\n    software-version: 1.0\n    set: [6200=1, 1017=1, 2007=1]\n",
    );
    expect(read(`#${" ".repeat(shift)}\nnodes:\n${nodes.join("")}`).nodes).toHaveLength(250);
  }
});
