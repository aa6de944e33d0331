// @module-tag slow
import { describe, expect, test } from "vitest";
import { formatFrame, parseFrame } from "../../../../../src/index.js";
import { vencoder } from "../../../../support/command.js";
import { scratchFile } from "../../../../support/scratch.js";
import { dropped, logOf } from "../../../../scripts/support.js";

async function decoded(log: string, ...args: string[]) {
  const { stdout, stderr } = await vencoder(["decode", "--json", scratchFile("a.log", log), ...args]);
  expect(stderr).toBe("");
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

describe("stamps", () => {
  const columns = (stamps: number[], width = 10) =>
    stamps.map((stamp) => ` (${stamp.toFixed(6).padStart(width, "0")})  can0  080   [0] \n`).join("");
  const times = async (log: string) => (await decoded(log)).map(({ time }) => time);
  const FALLING = [0, 9, 0.6, 0.5, 0.6];

  test("those of -L and -ta are never differences", async () => {
    expect(await times(logOf(...FALLING.map((stamp) => `${stamp} 080#`)))).toEqual(FALLING);
    expect(await times(columns(FALLING, 17))).toEqual(FALLING);
  });

  test("a last line without its end counts too", async () => {
    expect(await times(columns([0, 0.25, 2, 0.25]).trimEnd())).toEqual([0, 0.25, 2.25, 2.5]);
  });

  test("one that falls brings no missed heartbeat", async () => {
    const log = logOf("100 701#05", "100.1 701#05", "100.2 701#05", "100.19999 can1 702#05", "100.3 701#05");
    expect(await times(log)).toEqual([100, 100.1, 100.2, 100.19999, 100.3]);
  });
});

test("FD flags and XL frames are read in both layouts", async () => {
  const table = [
    ["can0 123##1AABB", "123##1AABB"],
    ["can0  RX B E  123  [02]  AA BB", "123##3AABB"],
    ["can0  TX - E  123  [01]  AA", "123##2AA"],
    ["can0  123  [01]  AA", "123##0AA"],
    ["can0 00123#80:00:00000000#1122 R", "00123#80:00:00000000#1122"],
    ["can0  RX S -  123 [0002] (45|81:03:12345678) 11 22", "45123#81:03:12345678#1122"],
    [`can0 00123#80:00:00000000#${"AB".repeat(2048)}`, `00123#80:00:00000000#${"AB".repeat(64)}...`],
    [
      `can0  123 [2048] (00|80:00:00000000) ${"AB ".repeat(64)}...`,
      `00123#80:00:00000000#${"AB".repeat(64)}...`,
    ],
  ];
  const lines = await decoded(table.map(([line]) => `${line}\n`).join(""));
  expect(lines.map(({ frame }) => frame)).toEqual(table.map(([, frame]) => frame));
  expect(formatFrame(parseFrame("123##1AA"))).toBe("123##1AA");
  expect(parseFrame("123##0AA")).toEqual({ id: 0x123, data: Uint8Array.of(0xaa), fd: true });
});

test("dropped frames are reported, and nobody is blamed for them", async () => {
  const log = logOf(
    "1 701#05",
    "1.1 701#05",
    "1.2 701#05",
    "1.2 601#4000100000000000",
    dropped(),
    "1.5 701#05",
  );
  expect((await decoded(log)).filter(({ problem }) => problem)).toEqual([
    { time: 1.2, channel: "can0", problem: "candump dropped 3 frames", dropped: 3 },
  ]);
  expect((await vencoder(["decode"], { input: log })).stdout).toMatch(/!! problem +candump dropped 3 frames/);
});

test("a configuration gives each node its model and its settings", async () => {
  const remap = ["1800:1=0x80000183", "1A00:0=0", "1A00:1=0x65030010", "1A00:0=1", "1800:1=0x1F0"];
  const nodes = [
    { "node-id": 2, model: "linear" },
    { "node-id": 3, set: remap },
    { "node-id": "unconfigured" },
  ];
  const log = logOf("1 182#FBFFFFFF0A00", "1 703#00", "1 1F0#0100", "1 can1 1F0#0100", "1 189#00280000");
  const lines = await decoded(log, "--config", scratchFile("bus.json", JSON.stringify({ nodes })));
  expect(lines.map(({ node, text }) => `${node} ${text}`)).toEqual([
    "2 TPDO1 6020h:1 Position value: Channel 1 = -5, 6030h:1 Speed value: Channel 1 = 10",
    "3 ready",
    "3 TPDO1 6503h Alarms = 1",
    "3 TPDO1 6503h Alarms = 1",
    "9 TPDO1 6004h Position value = 10240",
  ]);
});
