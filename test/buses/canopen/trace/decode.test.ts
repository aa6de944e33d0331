// @module-tag slow
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { modelOf } from "../../../../src/buses/canopen/models/catalogue.js";
import { Decoder } from "../../../../src/buses/canopen/trace/decoder.js";
import { candidatesFor } from "../../../../src/buses/canopen/vocabularies.js";
import { createSimulation, formatFrame, parseFrame } from "../../../../src/index.js";
import { launch, MAIN, vencoder } from "../../../support/command.js";
import { savedForms, scratchFile } from "../../../support/scratch.js";

/** Takes "seconds frame" or just a frame, and gives the meanings, with "!" before a problem. */
async function decoded(frames: string[], ...args: string[]) {
  const input = frames
    .map((line) => (line.includes(" ") ? `(${line.replace(" ", ") can0 ")}\n` : `(1.0) can0 ${line}\n`))
    .join("");
  const { stdout } = await vencoder(["decode", ...args], { input });
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) =>
      line.replace(/^\S+ +can0 +(!! problem|\S+) +/, (_all, frame) => (frame.includes("#") ? "" : "! ")),
    );
}
const problems = async (frames: string[]) => (await decoded(frames)).filter((line) => line.startsWith("!"));

test("each service reads as words", async () => {
  const table = [
    ["000#8200", "NMT reset communication, all nodes"],
    ["701#00", "node 1 boot-up ready"],
    ["000#0101", "node 1 NMT start"],
    ["701#R", "node 1 guard request"],
    ["701#05", "node 1 guard operational, toggle 0"],
    ["702#7F", "node 2 heartbeat pre-operational"],
    ["080#", "SYNC"],
    ["281#00280000", "node 1 TPDO2 6004h Position value = 10240"],
    [
      "081#3081110000000000",
      "node 1 EMCY 8130h life guarding or heartbeat error, register 11h, data 0000000000",
    ],
    ["7E5#1302040000000000", "LSS configure bit timing ? kbit/s"],
    ["7E4#1301000000000000", "LSS configure bit timing: error 1"],
    ["601#4030600100000000", "node 1 SDO read 6030h:1 Speed value: Channel 1"],
    ["581#4B306001D8FF0000", "node 1 SDO 6030h:1 Speed value: Channel 1 = -40"],
    ["601#2310100173617665", 'node 1 SDO write 1010h:1 Store parameters: Save all parameters = "save"'],
    [
      "581#8010100100000606",
      "node 1 SDO refuses 1010h:1 Store parameters: Save all parameters: abort 06060000h (hardware error)",
    ],
    ["12345678#00", "other 29-bit frame"],
    ["20000040#0000000000000000", "error controller is bus-off"],
  ];
  expect(await decoded(table.map(([frame]) => frame))).toEqual(table.map(([, meaning]) => meaning));
});

test("segments and blocks are put together, and what they carry cannot act on the terminal", async () => {
  const segmented = [
    "601#4008100000000000",
    "581#4108100009000000",
    "601#6000000000000000",
    "581#001B5B324A414243",
    "601#7000000000000000",
    "581#1B9B450000000000",
  ];
  expect((await decoded(segmented)).at(-1)).toBe(
    'node 1 SDO 1008h Manufacturer device name = "\\x1b[2JABC\\x9bE"',
  );
  expect((await decoded(segmented, "--json")).join("")).toMatch(/^[ -~]*$/);
  const up = [
    "601#A40810007F000000",
    "581#C608100009000000",
    "601#A300000000000000",
    "581#0131323334353637",
    "581#8238390000000000",
    "601#A2027F0000000000",
    "581#D5C3310000000000",
    "601#A100000000000000",
  ];
  const down = [
    "601#C609600008000000",
    "581#A40960007F000000",
    "601#01E8030000000000",
    "601#8200000000000000",
    "581#A2027F0000000000",
    "601#D900000000000000",
    "581#A100000000000000",
  ];
  const lines = await decoded([...up, ...down]);
  expect([lines[6], lines[14], lines.length]).toEqual([
    expect.stringMatching(/= "123456789"$/),
    expect.stringMatching(/wrote 6009h .* = 1000 /),
    15,
  ]);
});

test("a PDO is read by the mapping that was configured, until a reset loses it", async () => {
  const writes = [
    "2300180181010080",
    "2F001A0000000000",
    "23001A0110013060",
    "23001A0210000365",
    "2F001A0002000000",
    "23001801F0010000",
  ];
  const frames = [
    ...writes.flatMap((data) => [`601#${data}`, `581#60${data.slice(2, 8)}00000000`]),
    "1F0#D8FF0100",
    "701#00",
    "181#D8FF0100",
  ];
  expect((await decoded(frames)).slice(-3)).toEqual([
    "node 1 TPDO1 6030h:1 Speed value: Channel 1 = -40, 6503h Alarms = 1",
    "node 1 boot-up ready",
    "node 1 TPDO1 6004h Position value = 131032",
  ]);
});

test("an EDS gives names and mappings", async () => {
  expect(await decoded(["181#FBFFFFFF0A00"], "--eds", "eds/linear.eds")).toEqual([
    "node 1 TPDO1 6020h:1 Position value: Channel 1 = -5, 6030h:1 Speed value: Channel 1 = 10",
  ]);
});

describe("what is wrong is pointed out", () => {
  test.each([
    [
      ["1.0 601#4000100000000000", "4.0 080#", "5.0 080#"],
      "node 1: no answer to the SDO request to read 1000h Device type",
    ],
    [["601#4000100000000000"], "node 1: no answer to the SDO request to read 1000h Device type"],
    [["701#R", "701#R", "701#7F"], "node 1: no answer to a guard request"],
    [["7E5#1700000000000000"], "no answer to the LSS request to store configuration"],
    [["701#R", "701#FF", "701#R", "701#FF"], "node 1: toggle error in node guarding"],
    [
      ["601#4008100000000000", "581#4108100003000000", "601#6000000000000000", "581#19312E3000000000"],
      "node 1: toggle error in the SDO answer for 1008h Manufacturer device name",
    ],
    [
      ["1.0 701#05", "1.1 701#05", "1.2 701#05", "1.4 701#05", "1.5 701#05"],
      "node 1: missed heartbeat: one was due every 100 ms",
    ],
    [
      ["1.0 601#2B17100032000000", "1.0 581#6017100000000000", "1.0 701#7F", "1.1 080#", "1.2 080#"],
      "node 1: missed heartbeat: one was due every 50 ms",
    ],
    [
      ["181#00000000", "181#0000", "181#0100"],
      "node 1: TPDO1 has a length of 2 bytes, and its mapping one of 4",
    ],
  ])("%j", async (frames, problem) => expect(await problems(frames)).toEqual([`! ${problem}`]));

  test("and nothing else, in a sound conversation", async () => {
    const simulation = createSimulation();
    const frames = [];
    simulation.attach((frame, time) => frames.push(`${(1 + time / 1000).toFixed(6)} ${formatFrame(frame)}`));
    simulation.addNode({ set: ["6200=20"] });
    const master = simulation.attach();
    for (const frame of [
      "701#R",
      "701#R",
      "000#0101",
      "601#2B1710000A000000",
      "601#2B17100064000000",
      "000#8101",
      "701#R",
    ]) {
      master.send(frame);
      simulation.advance(3000);
    }
    expect(await problems(frames)).toEqual([]);
  });
});

test("JSON lines have the fields that programs need", async () => {
  const { stdout } = await vencoder(["decode", "--json"], { input: "(1.5) vcan0 581#8000180411000906\n" });
  expect(JSON.parse(stdout)).toMatchObject({
    time: 1.5,
    channel: "vcan0",
    frame: "581#8000180411000906",
    service: "SDO",
    node: 1,
    index: 0x1800,
    subIndex: 4,
    abortCode: 0x06090011,
  });
});

test("a log reads the same however it was saved", { tags: "slow" }, async () => {
  const log = "(1.000000) can0 701#00\n(1.500000) can0 181#00280000\n";
  const clean = await vencoder(["decode"], { input: log });
  for (const form of Object.values(savedForms(log)))
    expect(await vencoder(["decode", scratchFile("a.log", form)])).toEqual(clean);
});

test("lines that it cannot read are counted and named", async () => {
  const { code, stdout, stderr } = await vencoder(["decode"], {
    input: `can0 080#\n\x1b]0;x\x07\n${"x".repeat(1_000_000)}\ncan0 601 [8] 40\ncan0 080#`,
  });
  expect([code, stdout.match(/SYNC/g).length]).toEqual([0, 2]);
  expect(stderr).toMatch(
    /^vencoder: stdin:2: not a line of candump: "\\x1b]0;x\\x07"\n.*:3: .*\n.*:4: .*\nvencoder: stdin: 3 lines could not be read\n$/,
  );
  expect((await vencoder(["decode"], { input: readFileSync("package.json") })).code).toBe(2);
});

test("in a pipe it prints at once, and ends quietly when its reader does", async () => {
  const { child, ended } = launch(process.execPath, [MAIN, "decode"]);
  child.stdin.write("can0 080#\n");
  expect((await once(child.stdout, "data"))[0]).toContain("SYNC");
  await once(child.stdout.destroy(), "close");
  child.stdin.write("can0 080#\n");
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["601#4000100000000000", "no answer to the SDO request"],
  ["701#R", "no answer to a guard request"],
])("the answer to %s is missed after 2 s, and no sooner", (request, words) => {
  const decoder = new Decoder(candidatesFor(modelOf({}), false));
  const problemsAt = (micros: number, frame: string) => {
    decoder.decode(parseFrame(frame), micros);
    return [...decoder.takeProblems()];
  };
  expect([
    problemsAt(1_000_000, request),
    problemsAt(2_999_999, "080#"),
    problemsAt(3_000_001, "080#"),
  ]).toMatchObject([[], [], [{ problem: expect.stringContaining(words) }]]);
});
