// @module-tag slow
import { describe, expect, test } from "vitest";
import { vencoder } from "../../../support/command.js";
import { entry, pdo } from "../../../support/eds.js";
import { scratchFile } from "../../../support/scratch.js";

/** Takes "seconds frame", or just a frame. */
async function decode(frames: string[], ...args: string[]) {
  const input = frames
    .map((line) => (line.includes(" ") ? `(${line.replace(" ", ") can0 ")}\n` : `(1.0) can0 ${line}\n`))
    .join("");
  return (await vencoder(["decode", ...args], { input })).stdout;
}
const lastOf = async (frames: string[], ...args: string[]) =>
  (await decode(frames, ...args))
    .trimEnd()
    .split("\n")
    .at(-1)
    .replace(/^\S+ +can0 +(!! )?\S+ +node 3:? /, "");
const typeIs = (bytes: string) => ["603#4000100000000000", `583#43001000${bytes}`];
const written = (...data: string[]) =>
  data.flatMap((each) => [`603#${each}`, `583#60${each.slice(2, 8)}00000000`]);
const POSITION = "TPDO1 6004h Position value = 1";

describe("a node is an encoder only on evidence", () => {
  test.each([
    ["a PDO that fits", [], POSITION],
    ["its 1000h, which outweighs a PDO", ["383#00", ...typeIs("96010200")], POSITION],
    ["a drive's 1000h", typeIs("92010200"), "TPDO1 01000000"],
    ["a PDO of another length", ["283#370200000000"], "TPDO1 01000000"],
    ["a PDO that no encoder has", ["383#01000000"], "TPDO1 01000000"],
    ["an RPDO", ["203#0F00"], "TPDO1 01000000"],
    ["a control word", written("2B40600006000000"), "TPDO1 01000000"],
    ["an object that no encoder has", ["603#4064600000000000", "583#4364600000000000"], "TPDO1 01000000"],
    ["an object that it refuses", ["603#4064600000000000", "583#8064600000000206"], POSITION],
    ["a mapping of a status word", written("23011A0110004160"), "TPDO1 01000000"],
  ])("%s", async (_what, before, meaning) => {
    const frames = [...before, "183#01000000"];
    expect([await lastOf(frames), (await decode(frames)).includes("problem")]).toEqual([meaning, false]);
  });

  test.each([
    [["603#4041600000000000", "583#4B41600037020000"], "SDO 6041h = 567 (0237h)"],
    [written("2B07200006000000"), "SDO wrote 2007h = 6"],
    [written("2F01140201000000"), "SDO wrote 1401h:2 RPDO 2 communication parameter: Transmission type = 1"],
    [written("2B17100000000000"), "SDO wrote 1017h Producer heartbeat time = 0"],
    [["603#4004600000000000", "583#4304600001000000"], "SDO 6004h Position value = 1"],
    [
      [...typeIs("96010A00"), "183#010000000200"],
      "TPDO1 6020h:1 Position value: Channel 1 = 1, 6030h:1 Speed value: Channel 1 = 2",
    ],
    [["183#01000000", "183#0100"], "TPDO1 has a length of 2 bytes, and its mapping one of 4"],
    [[...typeIs("96010200"), "183#0100"], "TPDO1 has a length of 2 bytes, and its mapping one of 4"],
    [["183#0100", "183#010000"], "TPDO1 010000"],
    [
      [...written("2301160110004060", "2F01160001000000", "2301140110020000"), "210#0F00"],
      "RPDO2 6040h = 15",
    ],
  ])("%j ends as %s", async (frames, meaning) => expect(await lastOf(frames)).toBe(meaning));

  test("TR's names are not given to another maker's objects", async () => {
    const frames = (vendor: string) => [
      ...typeIs("96010200"),
      `583#43181001${vendor}`,
      ...written("2B07200006000000"),
    ];
    expect([await lastOf(frames("5C020000")), await lastOf(frames("01020000"))]).toEqual([
      "SDO wrote 2007h Speed factor = 6",
      "SDO wrote 2007h = 6",
    ]);
  });

  test("a model that is named is presumed, but not for a drive", async () => {
    expect(await lastOf(["183#0100"], "--model", "cia406")).toContain("has a length of 2 bytes");
    expect(await lastOf([...typeIs("92010200"), "183#0100"], "--model", "cia406")).toBe("TPDO1 0100");
  });
});

describe("--node-eds", () => {
  const named = (title: string, type: number, name: string) =>
    entry(title, type, "rw", "0", `ParameterName=${name}`);
  const drive = () =>
    scratchFile(
      "drive.eds",
      [
        entry("1000", 7, "ro", "0x20192"),
        named("6040", 6, "Controlword"),
        named("6064", 4, "Position actual value"),
        named("2000", 1, "Brake"),
        named("2001", 5, "Mode"),
        pdo(0x1400, "$NODEID+0x200", 255, "0x60400010"),
        pdo(0x1800, "0x1F0", 1, "0x20000001", "0x00010001", "0x20010006", "0x60640020"),
      ].join(""),
    );

  test.each([
    [["203#0F00"], "RPDO1 6040h Controlword = 15 (enable operation)"],
    [["1F0#15FEFFFFFF"], "TPDO1 2000h Brake = 1, 2001h Mode = 5, 6064h Position actual value = -2"],
    [["1F0#15"], "TPDO1 has a length of 1 byte, and its mapping one of 5"],
    [
      [...written("2F001A0001000000", "23001A0110004060"), "1F0#0600"],
      "TPDO1 6040h Controlword = 6 (shutdown)",
    ],
  ])("%j", async (frames, meaning) =>
    expect(await lastOf(frames, "--node-eds", `3=${drive()}`)).toBe(meaning),
  );

  test.each([
    ["drive.eds", "expected a node-ID and a file"],
    ["128=drive.eds", "from 1 to 127"],
    ["3=package.json", "package.json: "],
  ])("%s is refused", async (pair, message) => {
    expect(await vencoder(["decode", "--node-eds", pair])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe("--summary", () => {
  const FRAMES = [
    "0.0 701#00",
    ...typeIs("92010200").map((frame) => `0.0 ${frame}`),
    "0.0 583#4708100041421B00",
    "0.0 603#4000200000000000",
    "0.0 583#8000200000000206",
    "0.0 609#4000100000000000",
    ...[0.1, 0.2, 0.3].map((time) => `${time} 701#7F`),
    ...["1.00", "1.01", "1.04"].flatMap((time) => [`${time} 080#`, `${time} 281#01000000`]),
    "1.1 701#05",
    "1.1 083#1023030000000000",
    "1.1 083#1023030000000000",
    "1.1 12345678#00",
  ];

  test("tells what is on the bus, and what went wrong", async () => {
    expect(
      (await decode(FRAMES, "--summary"))
        .replace(/^ {2}load.*\n/m, "")
        .replace(/ +/g, " ")
        .split("\n"),
    ).toEqual([
      "can0: 20 frames in 1.1 s",
      " SYNC 3 x, every 20 ms +/- 10 (10 to 30)",
      " other 1 x 29-bit frame",
      "node 1: an encoder, by its frames",
      " states boot-up > pre-operational > operational",
      " heartbeat 4 x, every 333.3 ms +/- 330 (100 to 800)",
      " TPDO2 3 x, every 20 ms +/- 10 (10 to 30)",
      " problem 1 x missed heartbeat",
      'node 3: drive of CiA 402, "AB\\x1b"',
      " abort 1 x refuses 2000h: abort 06020000h (object does not exist)",
      " EMCY 2 x 2310h current",
      "node 9: never heard",
      " problem 1 x no answer to the SDO request to read 1000h Device type",
      "",
    ]);
  });

  test("gives the load from the frames' bits, and JSON for each channel", async () => {
    // 555h with 55h in each byte has no stuff bit but in its control field and CRC: 112 bits.
    const frames = Array.from({ length: 1001 }, (_, i) => `${(i / 1000).toFixed(3)} 555#${"55".repeat(8)}`);
    expect(await decode(frames, "--summary", "--bit-rate", "250")).toContain("44.8 % of 250 kbit/s");
    expect(JSON.parse(await decode(FRAMES, "--summary", "--json"))).toMatchObject({
      channel: "can0",
      nodes: [
        { node: 1, missedHeartbeats: 1, periods: { TPDO2: { count: 3, periodMs: 20 } } },
        { node: 3, deviceType: 0x20192 },
        { node: 9 },
      ],
    });
  });
});
