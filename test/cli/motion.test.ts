// @module-tag slow
import { readFileSync, truncateSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { openSource } from "../../src/app/files/access.js";
import { planFrom } from "../../src/app/plan.js";
import { readMotion } from "../../src/index.js";
import { courseOf } from "../../src/simulation/motion-file/course.js";
import { readMotionFrom } from "../../src/simulation/motion-file/read.js";
import { execute, FREE_PORTS, MAIN, start, vencoder } from "../support/command.js";
import { rig } from "../support/rig.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

const SAMPLE = fileURLToPath(new URL("../../docs/examples/run.csv", import.meta.url));
const EDS = fileURLToPath(new URL("../../eds/cia406.eds", import.meta.url));
const RUN = ["--bus", "embedded", ...FREE_PORTS];
const SMALL_HEAP = { env: { ...process.env, NODE_OPTIONS: "--max-old-space-size=128" } };

const motionLines = (stderr: string) =>
  stderr
    .split("\n")
    .filter((line) => line.includes("playing a motion"))
    .map((line) => JSON.parse(line));

test.each([{}, { positionColumn: "speed" }])("the sample plays, and loops, with %j", (format) => {
  const { node, wait } = rig();
  node.shaft.play(readMotion(readFileSync(SAMPLE), format), { loop: true });
  const degrees = Array.from({ length: 9 }, () => wait(1000) && Math.round(360 * node.shaft.position) + 0);
  expect(degrees).toEqual([90, 90, 405, 720, 720, 360, 0, 0, 90]);
});

test("the log names columns and units, once for a file", async () => {
  const running = await simulator("--motion", SAMPLE, "--motion-loop", "--node-id", "1-3");
  expect(motionLines((await running.stop()).stderr)).toMatchObject([
    { file: SAMPLE, timeColumn: '1 "time (s)"', timeUnit: "s", column: '2 "angle (deg)"', unit: "deg" },
  ]);
});

test("entries that name the same files share what was read", async () => {
  const entries = Array.from({ length: 20 }, (_, i) => ({ "node-id": i + 1 }));
  const nodes = [...entries, { "node-id": 21, "motion-column": "speed", "vendor-id": 7, serial: 9 }];
  const config = scratchFile("bus.json", JSON.stringify({ motion: SAMPLE, eds: EDS, nodes }));
  const planned = (await planFrom({ config })).nodes;
  expect(new Set(planned.map(({ motion }) => motion.source().recording)).size).toBe(2);
  expect(new Set(planned.map(({ model }) => model)).size).toBe(2);
  expect(new Set(planned.map(({ settings }) => settings.eds)).size).toBe(1);
  expect(planned[20].motion.source().recording.unit).toBe("rpm");
  expect(planned[20]).toMatchObject({ model: { identity: { vendorId: 7 } }, settings: { serial: 9 } });
});

test("those who play one recording share its samples", () => {
  const recording = readMotion("0,0\n1,4095\n");
  expect(courseOf(recording, Infinity).covered).toBe(recording.values);
  expect(courseOf(recording, 4096)).toBe(courseOf(recording, 4096));
  expect([...courseOf(recording, 4096).values, ...recording.values]).toEqual([0, -1, 0, 4095]);
});

test("a file that is too large is refused unread", async () => {
  const file = scratchFile("big.csv", "");
  truncateSync(file, 257 * 2 ** 20);
  const unreadable = { size: openSource(file).size, read: () => expect.unreachable() };
  expect(() => readMotionFrom(unreadable, {})).toThrow("larger than 256 MiB");
  const { code, stderr } = await vencoder(["run", ...RUN, "--motion", file]);
  expect([code, stderr]).toEqual([
    2,
    `vencoder: ${file}: it is larger than 256 MiB, the limit for a motion\n`,
  ]);
});

test("a row too many is refused before any cell is", async () => {
  const file = scratchFile("rows.csv", `0,1\n1,oops\n${"1,1\n".repeat(9_999_999)}`);
  const { code, stderr } = await vencoder(["run", ...RUN, "--motion", file], SMALL_HEAP);
  expect(stderr).toContain("line 10000001: it has more than 10000000 rows");
  expect(code).toBe(2);
});

test("ten million rows fit a small heap, and a header, comments and empty lines are no rows", async () => {
  const file = scratchFile("rows.csv", `t,x\n0,1\n\n# pause\n,\n \r\n${"1,1\n".repeat(9_999_999)}`);
  const running = await start([...RUN, "--motion", file], SMALL_HEAP);
  onTestFinished(() => running.stop("SIGKILL"));
  expect(motionLines((await running.stop()).stderr)).toMatchObject([{ rows: 10_000_000 }]);
});

test("a pipe is read to its end", async () => {
  const rows = Array.from({ length: 300_000 }, (_, i) => `${i},1\n`).join("");
  const script = 'cat "$0" | "$@" --motion /dev/stdin';
  const args = ["-c", script, scratchFile("a.csv", `${rows}5,1\n`), process.execPath, MAIN, "run", ...RUN];
  expect((await execute("sh", args)).stderr).toContain("line 300001: time runs backwards, from 299999 to 5");
});

test("a folder and a missing file are named once", () => {
  const folder = scratchFolder();
  expect(() => openSource(folder)).toThrow(`cannot read ${folder}: it is a folder`);
  expect(() => openSource(`${folder}/a`)).toThrow(`cannot read ${folder}/a: there is no such file or folder`);
});

test("--motion-date-order settles a date that is valid in two orders", async () => {
  const file = scratchFile("days.csv", "time,position\n01/02/2026 00:00:00,0\n02/02/2026 00:00:00,1\n");
  const { output } = await simulator("--motion", file, "--motion-date-order", "mdy");
  expect(output.stderr).toContain(`"seconds":${31 * 86_400}`);
});
