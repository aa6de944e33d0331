// @module-tag slow
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

const RING = ["--model", "tr-ze-interbus"];
const MACHINE = ["--config", "docs/examples/machine.yaml"];
const config = (text: string) => ["--config", scratchFile("rig.yaml", text)];
const described = (...args: string[]) => vencoder(["describe", ...args]);

/** The place, node, profile and IN registers of each row. */
async function mapOf(...args: string[]) {
  const { code, stdout, stderr } = await described(...args);
  expect([code, stderr]).toEqual([0, ""]);
  return [...stdout.matchAll(/^(\d+) +(\d+) +(\w+) +\w{4}h +(\S+)/gm)].map((row) => row.slice(1).join(" "));
}

test("a ring has the same map from flags, from a configuration, and from both", async () => {
  const THREE = ["1 1 K3 8000-8001", "2 2 K3 8002-8003", "3 3 K3 8004-8005"];
  expect(await mapOf(...RING, "--node-id", "1-3")).toEqual(THREE);
  expect(await mapOf(...config("model: tr-ze-interbus\nnode-id: 1-3"))).toEqual(THREE);
  expect(await mapOf(...config("model: tr-ze-interbus\nnode-id: 1-5"), "--node-id", "1-3")).toEqual(THREE);
  expect(await mapOf(...RING, "--node-id", "7", "--profile", "k1")).toEqual(["1 7 K1 8000"]);
});

test("a node that is picked from a configuration is shown in its whole ring", async () => {
  expect(await mapOf(...MACHINE, "--node-id", "5")).toEqual(["1 5 K3 8000-8001"]);
  const range = config("model: tr-ze-interbus\nnode-id: 1-2");
  expect(await mapOf(...range, "--node-id", "2")).toEqual(["1 1 K3 8000-8001", "2 2 K3 8002-8003"]);
  const mixed = config(
    "model: tr-ze-interbus\nnodes: [{node-id: 4, profile: k1}, {node-id: 9, profile: tr}]",
  );
  expect(await mapOf(...mixed, "--node-id", "4,9")).toEqual(["1 4 K1 8000", "2 9 TR 8001-8002"]);
});

test("describe has every flag of run", async () => {
  const { commands } = await createProgram([]);
  const flagsOf = (name: string) =>
    commands.find((each) => each.name() === name).options.map(({ long }) => long);
  expect(flagsOf("describe").sort()).toEqual([...flagsOf("run"), "--out"].sort());
});

test.each([
  ["tr-c582", "--set 6200=100 --operational --bus can0", "--set, --operational, --bus"],
  ["tr-c582-profinet", "--station-name motor --rpm 60", "--station-name, --rpm"],
  ["tr-la-profibus", "--address 3-5 --pty dp", "--address, --pty"],
  ["tr-ze-interbus", "--trace --modbus-port 502", "--trace, --modbus-port"],
])("%s: the flags that do not change the file are named", async (model, flags, named) => {
  expect(await described("--model", model, ...flags.split(" "))).toEqual({
    code: 0,
    stdout: (await described("--model", model)).stdout,
    stderr: `vencoder: no effect on the description: ${named}\n`,
  });
});

test("a range has one file, and a remark if that does not fit all of its nodes", async () => {
  const stdout = readFileSync("eds/tr-c582.eds", "utf8");
  expect(await described("--node-id", "1-3")).toEqual({ code: 0, stdout, stderr: "" });
  expect(await described("--node-id", "2-3", "--serial", "5")).toMatchObject({
    stdout: expect.stringMatching(/\[1018sub4\][^[]*DefaultValue=0x00000005/),
    stderr: expect.stringContaining("tr-c582.eds is that of node 2"),
  });
});

test.each([
  [["--node-id", "1-3", "--modbus-port", "502"], "modbus-port is a setting of INTERBUS-S"],
  [["--profile", "k1"], "profile is a setting of INTERBUS-S"],
  [[...RING, "--node-id", "1-64"], "a ring has room for 63 devices"],
  [[...MACHINE, "--node-id", "5-6"], "there is no node 6; the configuration has 1, 2, 3, 4, 5"],
  [[...MACHINE, "--node-id", "4-5"], "choose one of them with --node-id"],
])("%j is refused", async (args, message) => {
  expect(await described(...args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});
