// @module-tag slow
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FREE_PORTS, slcanMaster, vencoder } from "../support/command.js";
import { le, multiplexer } from "../support/rig.js";
import { scratchFolder, simulator } from "../support/scratch.js";

async function withState(folder: string, ...args: string[]) {
  const running = await simulator("--state", folder, ...args);
  const master = await slcanMaster(running.ports.slcan);
  const id = running.nodes[0];
  const ask = (data: string) =>
    master.ask(`${(0x600 + id).toString(16)}#${data}`, (0x580 + id).toString(16).toUpperCase());
  return {
    ...running,
    read: async (object: string) =>
      Buffer.from((await ask(`40${multiplexer(object)}00000000`)).slice(12), "hex").readUInt32LE(),
    /** The answer's command and last four bytes, or nothing if the process died first. */
    write: async (object: string, value: number) =>
      (await ask(`22${multiplexer(object)}${le(value, 4)}`))?.replace(/^....(..)......(.*)/, "$1 $2"),
  };
}

const [SAVE, DONE] = [0x65766173, "60 00000000"];
const readAll = async ({ read }, ...objects: string[]) => {
  const values = [];
  for (const object of objects) values.push(await read(object));
  return values;
};

test("memory, node-ID and shaft outlast the process, and the log says that the stored ID wins", async () => {
  const folder = scratchFolder();
  const first = await withState(folder, "--shaft", "2.5");
  for (const [object, value] of [
    ["6003", 100],
    ["2007", 7],
    ["2110", 9],
    ["1010:1", SAVE],
    ["2008", 1],
  ])
    await first.write(object, value);
  await fetch(`${first.panel}api/command`, { method: "POST", body: "set 3.5" });
  await first.stop();
  const second = await withState(folder);
  expect([second.nodes, await readAll(second, "6004", "2007", "2008")]).toEqual([[9], [4196, 7, 16]]);
  expect(second.output.stderr).toContain("the stored node-ID wins");
});

test("a folder of format 1 opens whole", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-format-1", folder, { recursive: true });
  const node = await withState(folder);
  expect(node.nodes).toEqual([12]);
  const stored = {
    "6503": 0,
    "6004": 1234,
    "6001": 3600,
    "6200": 250,
    "1017": 500,
    "1014": 0x8c,
    "1801:1": 0x2f0,
    "1A00:0": 2,
    "2111": 4,
    "2536": 0xfffffffb,
    "1F56:1": 0xcbf43926,
  };
  expect(await readAll(node, ...Object.keys(stored))).toEqual(Object.values(stored));
  expect((await (await fetch(`${node.panel}api/nodes/1`)).json()).shaft).toBe(2.5);
});

test(
  "killed at any moment, it has lost nothing that it acknowledged, and has no half of anything",
  { tags: "slow" },
  async () => {
    const folder = scratchFolder();
    let acknowledged = { preset: 0, saved: 1 };
    let sent = acknowledged;
    for (const lifetime of fc.sample(fc.nat(60), { seed: 1, numRuns: 15 })) {
      const node = await withState(folder);
      const [alarms, position, preset, factor, ...others] = await readAll(
        node,
        "6503",
        "6004",
        "6003",
        "2007",
        "100C",
        "6401:1",
      );
      expect([alarms, position, others]).toEqual([0, preset, Array(2).fill(factor === 1 ? 0 : factor)]);
      expect([acknowledged.preset, sent.preset]).toContain(preset);
      expect([acknowledged.saved, sent.saved]).toContain(factor);
      sent = acknowledged = { preset, saved: factor };
      const work = async () => {
        for (;;) {
          sent = { ...sent, preset: sent.preset + 1 };
          if ((await node.write("6003", sent.preset)) !== DONE) return;
          acknowledged = sent;
          const saved = (sent.saved % 900) + 2;
          for (const object of ["2007", "100C", "6401:1"]) await node.write(object, saved);
          sent = { ...sent, saved };
          if ((await node.write("1010:1", SAVE)) !== DONE) return;
          acknowledged = sent;
          setTimeout(() => node.stop("SIGKILL"), lifetime);
        }
      };
      await work();
      await node.ended;
    }
    expect(acknowledged.preset).toBeGreaterThanOrEqual(15);
  },
);

test.each([
  ["cut short", (text: string) => text.slice(0, 100)],
  ["changed", (text: string) => text.replace('"6200:00": 250', '"6200:00": 251')],
  ["empty", () => ""],
])(
  "a file that is %s is kept aside, and the node starts on defaults with the EEPROM alarm",
  async (_damage, damage) => {
    const folder = scratchFolder();
    const damaged = damage(readFileSync("test/fixtures/state-format-1/node-1.json", "utf8"));
    writeFileSync(join(folder, "node-1.json"), damaged);
    writeFileSync(join(folder, "node-1.json.damaged-1"), "an earlier one");
    const node = await withState(folder);
    expect(await readAll(node, "6503", "6200", "1003:1")).toEqual([0x1000, 0, 0x5000]);
    expect([await node.write("1010:1", SAVE), await node.read("6503")]).toEqual([DONE, 0]);
    expect((await node.stop()).stderr).toContain(join(folder, "node-1.json"));
    expect(["1", "2"].map((n) => readFileSync(join(folder, `node-1.json.damaged-${n}`), "utf8"))).toEqual([
      "an earlier one",
      damaged,
    ]);
  },
);

test.each([
  ["a newer format", (text: string) => text.replace('"format": 1', '"format": 2'), [], "state format 2"],
  ["another model's state", (text: string) => text, ["--model", "cia406"], "another model"],
])("%s is refused, and left as it is", async (_what, change, args, message) => {
  const folder = scratchFolder();
  const text = change(readFileSync("test/fixtures/state-format-1/node-1.json", "utf8"));
  writeFileSync(join(folder, "node-1.json"), text);
  expect(await vencoder(["--bus", "embedded", ...FREE_PORTS, "--state", folder, ...args])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect([readdirSync(folder), readFileSync(join(folder, "node-1.json"), "utf8")]).toEqual([
    ["node-1.json"],
    text,
  ]);
});

test("a start that is refused does not move the stored shaft", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-format-1", folder, { recursive: true });
  const before = readFileSync(join(folder, "node-1.json"), "utf8");
  expect(
    (
      await vencoder([
        "--bus",
        "embedded",
        ...FREE_PORTS,
        "--state",
        folder,
        "--shaft",
        "99",
        "--set",
        "2007=0",
      ])
    ).code,
  ).toBe(2);
  expect(readFileSync(join(folder, "node-1.json"), "utf8")).toBe(before);
});

test("a folder that another process uses is refused", async () => {
  const folder = scratchFolder();
  await withState(folder);
  expect(await vencoder(["--bus", "embedded", ...FREE_PORTS, "--state", folder])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("in use"),
  });
});

test("a disk that takes no writes gives 06060000h and the alarm, and the old contents stay", async () => {
  const folder = scratchFolder();
  await (await withState(folder, "--set", "6003=5")).stop();
  // Unlike a permission, this stops root too.
  mkdirSync(join(folder, "node-1.json.new"));
  const node = await withState(folder);
  expect([await node.write("6003", 9), await readAll(node, "6004", "6503")]).toEqual([
    "80 00000606",
    [5, 0x1000],
  ]);
});

describe("the same flags give the same node at every start", () => {
  const twice = async (args: string, ...objects: string[]) => {
    const [folder, starts] = [scratchFolder(), []];
    while (starts.length < 2) {
      const node = await withState(folder, ...args.split(" "));
      starts.push([node.nodes[0], ...(await readAll(node, ...objects))]);
      await node.stop();
    }
    return starts;
  };

  test.each([
    // The preset is made at 4096 steps, and its offset of -3996 is kept.
    ["--shaft 1 --set 6003=100 --set 6001=1000", ["6004"], [1, 16_777_200 - 2996]],
    ["--shaft 1 --set 6001=1000 --set 6003=100", ["6004"], [1, 100]],
    ["--shaft 1 --set 6003=100 --set 6000=5", ["6004"], [1, 16_777_216 - 3996 - 4096]],
    ["--set 6001=1000 --set 2000=1", ["6001", "2000"], [1, 1000, 1]],
    ["--set 2511=5000 --set 6002=1000", ["2511", "6002"], [1, 5000, 1000]],
    ["--set 2110=5 --set 2111=2", ["2110", "2111", "1014"], [5, 5, 2, 0x85]],
    ["--set 1011:1=load --set 1A00:1=0x60300110", ["1A00:1", "1800:1"], [1, 0x6030_0110, 0x181]],
  ])("%s", async (args, objects, values) => {
    expect(await twice(args, ...objects)).toEqual([values, values]);
  });
});

test("setting something else does not store the bit rate that the node was delivered with", async () => {
  const folder = scratchFolder();
  await (await withState(folder, "--set", "2007=5")).stop();
  expect(await (await withState(folder, "--node-bit-rate", "500")).read("2111")).toBe(2);
});

test("a load that is set restores the defaults of a model that waits for a reset", async () => {
  const [folder, periods] = [scratchFolder(), []];
  for (const set of [["--set", "1017=1000"], ["--set", "1011:1=load"], []]) {
    const node = await withState(folder, "--model", "cia406", ...set);
    periods.push(await node.read("1017"));
    await node.stop();
  }
  expect(periods).toEqual([1000, 0, 0]);
});

test(
  "each long travel without power is warned of once, and the zero point stays where it went",
  { tags: "slow" },
  async () => {
    const [folder, starts] = [scratchFolder(), []];
    for (const args of [
      ["--set", "6001=1000", "--set", "6002=3000000"],
      ["--shaft", "3000"],
      [],
      ["--shaft", "6000"],
      [],
    ]) {
      const node = await withState(folder, ...args);
      starts.push([
        await node.read("6004"),
        (await node.stop()).stderr.includes("more than 512 revolutions"),
      ]);
    }
    // Each travel of 3000 revolutions is taken for one of -1096.
    expect(starts).toEqual([
      [0, false],
      [1_904_000, true],
      [1_904_000, false],
      [808_000, true],
      [808_000, false],
    ]);
  },
);
