import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { le } from "../../../../support/rig.js";
import { savedForms } from "../../../../support/scratch.js";
import { ASC, BUSMASTER, PRINTED, PYTHON_CSV, SAVVYCAN, TEXT_SAMPLES, TRC } from "./samples.js";
import { local, pcap, pcapng, read } from "./support.js";

const [POSITION, TWELVE, ERROR] = ["181#0028000A", "0102030405060708090A0B0C", "20000080#0000000000000000"];
const MIXED = [
  `0 1 ${POSITION}`,
  "0.001 2 701#R1",
  `0.002 1 00000123##1${TWELVE}`,
  `0.003 1 ${ERROR}`,
  "0.004 1 080#",
];
const NOON = local("2023-03-15T12:00:00.001");

test.each([
  ["PEAK .trc", TRC, NOON, 2, MIXED],
  ["Vector .asc", ASC, NOON, 2, MIXED],
  [
    "BUSMASTER log",
    BUSMASTER,
    local("2023-03-15T23:59:59.999"),
    0,
    [`0 1 ${POSITION}`, "0.001 2 701#R1", "0.002 1 00000123#01", "0.004 1 080#"],
  ],
  ["SavvyCAN CSV", SAVVYCAN, 0.001, 0, [`0 0 ${POSITION}`, "0.002 1 00000123#01", "0.004 0 080#"]],
  [
    "python-can CSV",
    PYTHON_CSV,
    0.001,
    0,
    [`0  ${POSITION}`, "0.001  701#R1", `0.002  00000123##0${TWELVE}`, `0.003  ${ERROR}`],
  ],
  [
    "python-can text",
    PRINTED,
    0.001,
    0,
    [`0 can0 ${POSITION}`, "0.001 can1 701#R1", "0.002 can0 00000123##16162"],
  ],
])("%s", (format, text, start, events, frames) => {
  expect(read(text)).toEqual({ format, start, frames, events, unreadable: [], whole: true });
});

describe.each(Object.entries(TEXT_SAMPLES))("%s", (_name, text) => {
  test("reads the same in another encoding, with other line ends, and byte by byte", () => {
    for (const [form, bytes] of Object.entries(savedForms(text)))
      expect(read(bytes, 1), form).toEqual(read(text));
  });

  test("cut within its first frame's data, it has no frame and says so; a damaged line is named", () => {
    const end = text.search(/00.28.00|ACgA/) + 7;
    expect(read(text.slice(0, end))).toMatchObject({ frames: [], whole: false });
    const damaged = read(text.replace(/00(.)28|ACgA/, "0?$128"));
    expect([damaged.unreadable.length, damaged.frames.length]).toEqual([1, read(text).frames.length - 1]);
  });
});

test.each([
  [
    "1.0",
    ";##########\n;    Start time: 15.03.2023 12:00:00.000\n",
    "1) 1 0181 2 00 28",
    "2) 2 FFFFFFFF 4 00 00 00 08 -- -- -- -- BUSHEAVY",
    "3) 3 00000701 1 RTR",
  ],
  [
    "1.1",
    "",
    "1) 1.0 Rx 0181 2 00 28",
    "2) 2.0 Warng FFFFFFFF 4 00 00 00 08 BUSHEAVY",
    "3) 3.0 Tx 00000701 1 RTR",
  ],
  [
    "1.2",
    "",
    "1) 1.000 1 Rx 0181 2 00 28",
    "2) 2.000 1 Warng FFFFFFFF 4 00 00 00 08",
    "3) 3.000 1 Tx 00000701 1 RTR",
  ],
  [
    "1.3",
    "",
    "1) 1.000 1 Rx 0181 - 2 00 28",
    "2) 2.000 1 Warng FFFFFFFF - 4 00 00 00 08",
    "3) 3.000 1 Tx 00000701 - 1 RTR",
  ],
  ["2.0", "", "1 1.000 DT 0181 Rx 2 00 28", "2 2.000 ST Rx 00 00 00 08", "3 3.000 RR 00000701 Tx 1"],
  [
    "2.1",
    ";$FILEVERSION=2.1\n;$STARTTIME=45000,5\n;$COLUMNS=O,T,I,l,D\n",
    "1,000 DT 0181 2 00 28",
    "2,000 EC - 2 02 02",
    "3,000 RR 00000701 1",
  ],
])("PEAK's version %s", (version, header, ...lines) => {
  expect(
    read((header || `;$FILEVERSION=${version}\n;$STARTTIME=45000.5\n`) + lines.join("\n")),
  ).toMatchObject({
    start: NOON,
    frames: ["0 1 181#0028", "0.002 1 00000701#R1"],
    events: 1,
  });
});

describe("Vector's text", () => {
  test("in decimal, with times from one line to the next, and a name for an identifier", () => {
    const lines = [
      "base dec  timestamps relative",
      "1.0 1 385 Rx d 2 0 40",
      "0.5 CAN 1 Status:chip status error active",
      "0.25 1 291x TxRq d 1 1",
      "0.25 1 Speed Tx d 1 255 Length = 1 BitCount = 2 ID = 291x",
    ];
    expect(read(lines.join("\n"))).toMatchObject({ frames: ["0 1 181#0028", "1 1 00000123#FF"], events: 2 });
  });

  test.each([
    ["Sat Sep 30 10:06:13.191 PM 2017", "2017-09-30T22:06:13.191"],
    ["Tue May 27 12:09:35 am 2014", "2014-05-27T00:09:35"],
    ["Mon Okt 2 15:06:13 2017", "2017-10-02T15:06:13"],
    ["Fre Dez 1 08:00:00.5 2017", "2017-12-01T08:00:00.500"],
    [" Mo  Okt  2  9:06:13  pm  2017", "2017-10-02T21:06:13"],
    ["Die Mai 1 08:00:00 2018", "2018-05-01T08:00:00"],
  ])("begun on %s", (date, iso) => expect(read(`date ${date}\n0.0 1 80 Rx d 0\n`).start).toBe(local(iso)));
});

test.each([
  ["ABSOLUTE", "0.5"],
  ["RELATIVE", "1.5"],
])("BUSMASTER in decimal, and in %s mode", (mode, second) => {
  const lines = BUSMASTER.replace("HEX", "DEC").replace("SYSTEM", mode).split("\n").slice(0, 7);
  expect(read([...lines, "0:0:1:0000 Rx 1 385 s 1 255", "0:0:1:5000 Rx 1 128 s 0"].join("\n"))).toMatchObject(
    {
      start: local("2023-03-16T00:00:00"),
      frames: ["0 1 181#FF", `${second} 1 080#`],
    },
  );
});

test("a table that a spreadsheet has saved reads like the tool's own", () => {
  const saved = (text: string) =>
    text
      .replace(/[^,\n]+/g, '"$&"')
      .replaceAll(",", ";")
      .replaceAll(".", ",");
  for (const text of [PYTHON_CSV, SAVVYCAN]) expect(read(saved(text))).toEqual(read(text));
  expect(read(SAVVYCAN.replace(/^(\d)000/gm, '"$1,000"'))).toEqual(read(SAVVYCAN));
  expect(read(SAVVYCAN.replaceAll(",", ";").replace(/^(\d)000/gm, "$1.000"))).toEqual(read(SAVVYCAN));
  expect(read(BUSMASTER.replace("START DATE", "START\u00a0DATE"))).toEqual(read(BUSMASTER));
  expect(read(SAVVYCAN.replace(/,(Dir|Rx|Tx)/g, "").replace(/\b0+(?=\w)/g, ""))).toEqual(read(SAVVYCAN));
});

describe.each([true, false])("a capture, low byte first: %s", (little) => {
  const id = (value: number) => (little ? le(value, 4) : value.toString(16).padStart(8, "0"));

  test("of SocketCAN knows remote, error, 29-bit and FD frames", () => {
    const packets = [
      "00000181 02 7F0000 0028",
      "C0000701 01 000000 0000000000000000",
      "20000040 08 000000 0000000000000000",
      "00000123 02 050000 0102",
      "00000123 80 000000 00",
    ];
    expect(read(pcap(227, packets, { little, nano: little }))).toMatchObject({
      start: 1e9,
      frames: ["0  181#0028", "0.001  00000701#R1", "0.002  20000040#0000000000000000", "0.003  123##10102"],
      events: 1,
    });
  });

  test("that is cooked has the identifier in its own order, and keeps interfaces apart", () => {
    const cooked = (protocol: string) =>
      `0001 0118 0000 0000000000000000 ${protocol} ${id(0x181)} 01000000 2800000000000000`;
    const cooked2 = (index: string) =>
      `000C 0000 ${index} 0118 01 00 0000000000000000 ${id(0x181)} 01000000 2800000000000000`;
    expect(read(pcap(113, ["000C", "0800", "000D"].map(cooked), { little }))).toMatchObject({
      frames: ["0  181#28", "0.002  181##028"],
      events: 1,
    });
    expect(read(pcap(276, ["00000003", "00000004"].map(cooked2), { little })).frames).toEqual([
      "0 if3 181#28",
      "0.001 if4 181#28",
    ]);
  });

  test("in pcapng has names and nanoseconds, and is cut off within a block", () => {
    const file = pcapng(
      [
        [227, "can1"],
        [1, "eth0"],
      ],
      [
        [0, "00000181 01000000 28"],
        [1, "00".repeat(60)],
        [0, "00000080 00000000"],
      ],
      little,
    );
    expect(read(file, 7)).toMatchObject({
      start: 1700000000.000001,
      frames: ["0 can1 181#28", "0.002 can1 080#"],
      events: 1,
      whole: true,
    });
    expect(read(file.subarray(0, -30))).toMatchObject({ frames: ["0 can1 181#28"], whole: false });
  });
});

describe("Vector's binary log", () => {
  const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");
  const object = (type: number, header: string, body: Buffer) =>
    Buffer.concat([
      hex(
        `4C4F424A ${le(16 + hex(header).length, 2)} 0100 ${le(16 + hex(header).length + body.length, 4)} ${le(type, 4)} ${header}`,
      ),
      body,
    ]);
  const at = (tens: number, type: number, body: string) =>
    object(type, `01000000 00000000 ${le(tens, 8)}`, hex(body));
  const container = (content: Buffer, method = 2) =>
    object(
      10,
      "",
      Buffer.concat([
        hex(`${le(method, 8)} ${le(content.length, 8)}`),
        method ? deflateSync(content) : content,
      ]),
    );
  const file = (...containers: Buffer[]) =>
    Buffer.concat([
      hex(
        `4C4F4747 ${le(144, 4)} ${"00".repeat(32)} ${[2023, 3, 3, 15, 12, 0, 0, 0].map((each) => le(each, 2)).join("")}`.padEnd(
          291,
          "0",
        ),
      ),
      ...containers,
    ]);
  const OBJECTS = Buffer.concat([
    at(100, 1, "0100 00 04 81010000 0028000A 00000000"),
    at(150, 96, "00".repeat(41)),
    hex("00"),
    at(200, 86, `0200 80 01 01070000 ${"00".repeat(16)}`),
    at(300, 101, `01 09 0C 00 23010080 00000000 00300000 ${"00".repeat(24)} ${TWELVE}`),
    at(400, 73, `0100 ${"00".repeat(30)}`),
    at(500, 100, `0100 00 00 80000000 ${"00".repeat(76)}`),
  ]);

  test("has objects that span its containers, packed or not", () => {
    for (const end of [20, 50, 121, 200]) {
      const containers = [
        container(OBJECTS.subarray(0, end)),
        hex("0000"),
        container(OBJECTS.subarray(end), 0),
      ];
      expect(read(file(...containers), 33)).toMatchObject({
        start: NOON,
        frames: MIXED,
        events: 1,
        whole: true,
      });
    }
  });

  test("gives the whole frames of a container that is cut off", () => {
    expect(read(file(container(OBJECTS, 0)).subarray(0, -10))).toMatchObject({
      frames: MIXED.slice(0, 4),
      whole: false,
    });
    expect(read(file(container(OBJECTS)).subarray(0, -8))).toMatchObject({
      frames: expect.arrayContaining(MIXED.slice(0, 2)),
      whole: false,
    });
  });

  test.each([
    [container(Buffer.alloc(2 ** 24 + 1)), "unpacks to more than the limit of 16 MiB"],
    [hex("4C4F424A 1000 0100 01000001 0A000000"), "a block has 16777217 bytes"],
    [container(OBJECTS, 1), "packed by method 1, expected 0 or 2"],
    [container(Buffer.alloc(64)), "no object begins"],
    [container(at(1, 1, "0100")), "holds no sound frame"],
  ])("that is damaged or too large is refused: %#", (bytes, message) =>
    expect(() => read(file(bytes))).toThrow(message),
  );
});

test("an unknown format is refused with the known ones, and an empty file is none", () => {
  for (const content of ["a;b\n1;2\n", Buffer.of(0x89, 0x50, 0x4e, 0x47, 0)])
    expect(() => read(content)).toThrow(
      /expected candump, PEAK .trc, Vector .asc, .*Vector .blf, pcap or pcapng/,
    );
  expect(read("\n# nothing yet\n")).toMatchObject({ frames: [], whole: true });
});
