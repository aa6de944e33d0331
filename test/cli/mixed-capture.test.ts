// @module-tag slow
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pcapOf } from "../capture/support.js";
import { execute, start, vencoder } from "../support/command.js";
import { AFTER_THREE_REVOLUTIONS, MACHINE, post, STEPPED, turnThriceAndRead } from "../support/five.js";
import { tshark } from "../support/prerequisites.js";

const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
const file = join(folder, "machine.pcapng");

beforeAll(async () => {
  const running = await start(["--config", MACHINE, ...STEPPED, "--capture", file]);
  try {
    await turnThriceAndRead(running.ports);
    for (const command of ["node 1 spin 0", "advance 80ms"]) await post(running.ports.http, command);
  } finally {
    await running.stop();
  }
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test.runIf(tshark())(
  "tshark finds four buses in one capture, and no flaw in the made-up TCP",
  async () => {
    const shown = async (filter: string, ...fields: string[]) => {
      const checks = ["-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE"];
      const columns = fields.flatMap((name) => ["-e", name]);
      const { stdout } = await execute(tshark(), [
        "-r",
        file,
        ...checks,
        "-Y",
        filter,
        "-Tfields",
        ...columns,
      ]);
      return [...new Set(stdout.split("\n").filter(Boolean))].sort();
    };
    expect(await shown("frame", "frame.interface_name")).toEqual(["can0", "dp0", "ib0", "pn0"]);
    const fields = ["tcp.srcport", "modbus.regval_uint16", "ip.checksum.status", "tcp.checksum.status"];
    expect(await shown("modbus.request_frame", ...fields)).toEqual([
      `502\t0,${AFTER_THREE_REVOLUTIONS.interbus}\t1\t1`,
    ]);
    const flawed = "tcp && (_ws.malformed || tcp.analysis.flags || _ws.expert.severity >= note)";
    expect(await shown(flawed, "_ws.expert.message")).toEqual([]);
  },
  60_000,
);

const linesOf = (stdout: string) => stdout.split("\n").filter(Boolean);
const json = async (...args: string[]) =>
  linesOf((await vencoder(["decode", file, "--json", ...args])).stdout).map((line) => JSON.parse(line));

test("decode tells each bus in words, and keeps repeats for --all", async () => {
  const { code, stdout, stderr } = await vencoder(["decode", file, "--config", MACHINE]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/can0 +581#4304600000300000 +node 1 SDO 6004h Position value = 12288/);
  expect(stdout).toMatch(new RegExp(`dp0 +\\(13 bytes\\) .*\\b${AFTER_THREE_REVOLUTIONS.profibus}\\b`));
  expect(stdout).toMatch(new RegExp(`pn0 +\\(\\d+ bytes\\) .*\\b${AFTER_THREE_REVOLUTIONS.tr}\\b`));
  expect(stdout).toMatch(/ib0\/192\.0\.2\.2:502 +\(12 bytes\) /);
  const [, repeats] = /left out (\d+) cyclic frames/.exec(stderr);
  const all = await vencoder(["decode", file, "--config", MACHINE, "--all"]);
  expect(linesOf(all.stdout)).toHaveLength(linesOf(stdout).length + Number(repeats));
}, 60_000);

test("--json has the frames whole, in the order of their times", async () => {
  const lines = (await json()).filter(({ frame }) => frame);
  expect(lines.map(({ time }) => time)).toEqual(lines.map(({ time }) => time).sort((a, b) => a - b));
  expect(lines.findLast(({ bus }) => bus === "interbus").frame).toMatch(/040400003000$/);
}, 60_000);

test("--summary has a report for each channel", async () => {
  expect((await json("--summary")).map(({ bus, channel }) => `${bus ?? "CAN"} ${channel}`).sort()).toEqual([
    "CAN can0",
    "interbus ib0/192.0.2.2:502",
    "profibus dp0",
    "profinet pn0",
  ]);
}, 60_000);

test("a frame that the snap length cut is said to be", async () => {
  const { stdout, stderr } = await vencoder(["decode"], { input: pcapOf(257, ["100301494d16"], 4) });
  expect(stdout).toMatch(/!! problem +the snap length cut a frame of 6 bytes to 4\n$/);
  expect(stderr).toMatch(/the snap length cut 1 packet short/);
}, 60_000);
