import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../../../../src/index.js";
import { runs } from "../../../../support/fuzz-runs.js";
import { local, read } from "./support.js";

const ERROR = "20000080#0000000000000000";

function table(...lines: string[]) {
  const [remarks, causes]: string[][] = [[], []];
  return { ...read(`${lines.join("\r\n")}\r\n`, Infinity, remarks, causes), remarks, causes };
}

test.each([
  {
    tool: "CANedge's converter",
    lines: [
      "TimestampEpoch;BusChannel;ID;IDE;DLC;DataLength;Dir;EDL;BRS;ESI;RTR;DataBytes",
      "1700000000.000100;1;181;0;4;4;0;0;0;0;0;0028000A",
      `1700000000.001100;2;1A3;1;9;12;0;1;1;0;0;${"01".repeat(12)}`,
      "1700000000.002100;1;701;0;1;0;0;0;0;0;1;",
    ],
    start: 1700000000.0001,
    frames: ["0 1 181#0028000A", `0.001 2 000001A3##1${"01".repeat(12)}`, "0.002 1 701#R1"],
  },
  {
    tool: "Kvaser's converter",
    lines: [
      "Time,Channel,id,Flags,DLC,Data0,Data1,Data2,Data3,Data4,Data5,Data6,Data7,Counter,AbsTime",
      "0.5,1,385,2,2,16,200,,,,,,,1,2023-11-14 11:07:12",
      "0.6,1,419361024,4,1,9,,,,,,,,2,2023-11-14 11:07:12",
      "0.7,2,1793,3,1,,,,,,,,,3,2023-11-14 11:07:12",
      "0.8,2,0,32,0,,,,,,,,,4,2023-11-14 11:07:12",
    ],
    start: 0.5,
    frames: ["0 1 181#10C8", "0.1 1 18FEF100#09", "0.2 2 701#R1", `0.3 2 ${ERROR}`],
    remarks: [expect.stringContaining('took the times of "Time" as seconds')],
  },
  {
    tool: "IXXAT's MiniMon",
    lines: [
      "ASCII Trace IXXAT MiniMon V3",
      "Baudrate: 500 kbit/s",
      '"Time","Identifier (hex)","Format","Flags","Data (hex)"',
      '"23:59:59.900","181","Std","","10 28 "',
      '"00:00:00.100","123","Ext","",""',
      '"00:00:00.200","701","Std","Rtr","Remote request  DLC = 1"',
    ],
    start: 86399.9,
    frames: ["0  181#1028", "0.2  00000123#", "0.3  701#R1"],
  },
  {
    tool: "IXXAT's canAnalyser",
    lines: [
      '"Bus";"No";"Time (abs)";"State";"ID (hex)";"DLC";"Data (hex)";"ASCII"',
      '"CAN-1";"1,013";"00:03:03.521";"   ";"181";"2";"22 3B";"";"',
    ],
    start: 183.521,
    frames: ["0 CAN-1 181#223B"],
  },
  {
    tool: "a spreadsheet with PEAK's columns",
    lines: [
      "Nr.\tTime Offset [ms]\tType\tID [hex]\tRx/Tx\tLength\tData Bytes [hex]",
      "1\t1059,9\tDT\t181\tRx\t2\t10 28",
      "2\t1060,9\tST\t\tRx\t\t00 00 00 08",
      "3\t1061,9\tFB\t181\tRx\t1\t10",
      "4\t1062,9\tER\t\tRx\t\t04 00",
    ],
    start: 1.0599,
    frames: ["0  181#1028", "0.002  181##110", `0.003  ${ERROR}`],
    events: 1,
  },
  {
    tool: "asammdf",
    lines: [
      `timestamps,${["BusChannel", "ID", "IDE", "DLC", "DataBytes"].map((name) => `CAN_DataFrame.CAN_DataFrame.${name}`)}`,
      "2023-11-14 23:13:20.500000+01:00,1,419361024,1,3,[  3  34 170   0   0   0   0   0]",
    ],
    start: 1700000000.5,
    frames: ["0 1 18FEF100#0322AA"],
  },
  {
    tool: "a person",
    lines: ["Datum;Uhrzeit;COB-ID;Byte 2;Byte 1", ";;;;", "14.11.2023;08:00:00,25;181h;0x28;0x10"],
    start: local("2023-11-14T08:00:00.25"),
    frames: ["0  181#1028"],
  },
  {
    tool: "a script, with units below and bytes beyond the header",
    lines: ["t,can_id,data", "us,dec,hex", "1500,385,10,28"],
    start: 0.0015,
    frames: ["0  181#1028"],
  },
])("the table of $tool is read by its header", ({ tool, lines, ...expected }) => {
  expect(table(...lines), tool).toMatchObject({ unreadable: [], remarks: [], events: 0, ...expected });
});

test.each([
  ["181,10 28", "181#1028", ["identifiers as hexadecimal", 'write "Data (dec)" in the header']],
  ["385,10 128", "181#0A80", ['identifiers as decimal; if they are not, write "ID (hex)"']],
  ["1409,0A", "581#0A", ["identifiers as decimal"]],
  ["18A,10 28", "18A#1028", ["data bytes as hexadecimal"]],
  ["０８０,０５", "080#05", []],
  ["080,05", "080#05", []],
])("of the row %s it says each base that it had to presume", (row, frame, remarks) => {
  expect(table("Time (s),ID,Data", `1,${row}`)).toMatchObject({
    frames: [`0  ${frame}`],
    remarks: remarks.map((text) => expect.stringContaining(text)),
  });
});

test("a later row settles the base of the earlier ones", () => {
  const { frames, remarks } = table("time_ms,id,data", "1,181,10", "2,70A,7F");
  expect([frames, remarks]).toEqual([["0  181#10", "0.001  70A#7F"], []]);
});

test.each([
  ["Time", ["1700000000000", "1700000000250"], 0.25, []],
  ["Time", ["1 ms", "2 s"], 1.999, []],
  ["Time (s)", ["-0.5", "0.25"], 0.75, []],
  ["Time (delta, ms)", ["0", "5", "5"], 0.01, []],
  ["Time (rel) [s]", ["0", "0.5", "0.1", "0.5", "0.1"], 1.2, ["since the row before"]],
  ["Time (ms)", ["1.000", "2.000"], 0.001, ['the "." in "1.000" as the decimal mark']],
  ["Time", ["01/02/2024 00:00:00", "02/02/2024 00:00:00"], 86400, ["in the order dmy"]],
])("the column %s with %j spans %d s", (title, times, span, remarks) => {
  const found = table(`${title};ID;Data`, ...times.map((time) => `${time};080;`));
  expect(found.frames.at(-1)).toBe(`${span}  080#`);
  expect(found.remarks).toEqual(remarks.map((text) => expect.stringContaining(text)));
});

test.each([
  ["Time,ID,Data", 'whole numbers of no unit; name the unit in the header, as in "Time (ms)"'],
  ["Time [ticks],ID,Data", 'are in "ticks", expected s, ms'],
  ["Time (s),ID,Data,ID", 'two columns "ID"'],
  ["Time (s),ID,Position", "its format is not known"],
])("the header %s is refused with the remedy", (header, message) => {
  expect(() => table(header, "1000,181,00")).toThrow(message);
});

test("a row that lacks bytes or has a wrong one is named, and a second header counts from there on", () => {
  const bad = ["2,181,2,0A", "3,181,1,0G", "4,,1,0A", "soon,181,1,0A"];
  expect(
    table("t [s],id [hex],dlc,data", "1,181,1,0A", ...bad, "id (dec);data;t (ms)", "385;0B;5000"),
  ).toMatchObject({
    frames: ["0  181#0A", "4  181#0B"],
    unreadable: bad,
  });
});

const [OWN, PYTHON, SAVVY] = [
  "Time (s);ID (hex);DLC;Data",
  "timestamp,arbitration_id,extended,remote,error,dlc,data",
  "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2",
];

test.each([
  [OWN, "1;181;4;280000", /6 digits, and a length of 4 needs 8; a spreadsheet .* leading zeros/],
  [OWN, "1;181;3;00 28", /2 bytes, fewer than the length of 3/],
  [OWN, "1;181;4;1.00E+28", /spreadsheet has turned the data into the number "1.00E\+28"/],
  [OWN, "1;181;1;1,00E+28", /spreadsheet has turned the data into the number/],
  [OWN, "1;1.00E+05;1;0A", /spreadsheet has turned the identifier into the number/],
  [OWN, "1;;1;0A", /the identifier is missing/],
  [OWN, "1;FFFFFFFF;1;0A", /the identifier is "FFFFFFFF"/],
  [OWN, "1;181;;0A", /the length is missing/],
  [OWN, "1;181;1;0G", /a byte is "0G"/],
  [OWN, "soon;181;1;0A", /the time is "soon"/],
  [OWN, "1x;181;1;0A", /the time is "1x"/],
  ["Time (s),ID,Data", "1,181,28000", /odd number of digits; a spreadsheet/],
  [PYTHON, "1.0,0x181,0,0,0,4,ACg=", /the data field is "ACg=", expected 4 bytes in base64/],
  [PYTHON, "1.0,0x181,maybe,0,0,2,ACg=", /a flag is "maybe"/],
  [SAVVY, "1000,1.00E+05,false,Rx,0,2,00,28", /spreadsheet has turned the identifier/],
  [SAVVY, "1000,00000181,false,Rx,0,3,00,28", /2 bytes, fewer than the length of 3/],
])("under %s, the row %s is refused with its cause", (header, row, cause) => {
  expect(table(header, row)).toMatchObject({ frames: [], causes: [expect.stringMatching(cause)] });
});

test.each([
  ["Data", ["181,280000", "181,10280000", "181,2800"], 1],
  ["Data", ["181,1A280000", "181,0"], 1],
  ["Data", ["000,101", "000,201"], 1],
  ["Data", ["181,280000", "182,10280000"], 0],
  ["Data", ["181,280000", "181,00280000"], 0],
  ["Data", ["181,2A0000", "181,10280000"], 0],
  ["Data", ["181,101", "181,10 128"], 0],
  ["Data (dec)", ["181,101"], 0],
])("with no length, the %s of %j get %i remark on lost zeros", (title, rows, count) => {
  const { remarks } = table(`Time (s),ID (hex),${title}`, ...rows.map((row) => `1,${row}`));
  expect(remarks.filter((text) => text.includes("leading zeros"))).toHaveLength(count);
});

test("frames come back from any table that states its notation, and a damaged one reads alike in any pieces", () => {
  const frame = fc.record({ id: fc.nat(0x7ff), data: fc.uint8Array({ maxLength: 8 }) });
  const style = fc.record({
    separator: fc.constantFrom(",", ";", "\t"),
    base: fc.constantFrom(10, 16),
    isSpread: fc.boolean(),
    isQuoted: fc.boolean(),
    isReversed: fc.boolean(),
  });
  const damage = fc.array(fc.tuple(fc.nat(999), fc.constantFrom(...Buffer.from('\0\n -.:09Fx,;"'))));
  const outcome = (bytes: Buffer, size?: number) => {
    try {
      return read(bytes, size);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return error.message;
    }
  };
  const property = fc.property(fc.array(frame), style, damage, (frames, { base, ...form }, changes) => {
    const note = base === 16 ? "(hex)" : "(dec)";
    const places = [...Array(8).keys()];
    const rows = [
      ["Time (s)", `ID ${note}`, ...(form.isSpread ? places.map((i) => `D${i} ${note}`) : [`Data ${note}`])],
      ...frames.map(({ id, data }, i) => {
        const bytes = [...data].map((byte) => byte.toString(base));
        return [
          `${i}`,
          id.toString(base),
          ...(form.isSpread ? places.map((i) => bytes[i] ?? "") : [bytes.join(" ")]),
        ];
      }),
    ];
    const lines = rows
      .map((row) => (form.isReversed ? row.toReversed() : row))
      .map((row) => `${row.map((cell) => (form.isQuoted ? `"${cell}"` : cell)).join(form.separator)}\n`);
    const bytes = Buffer.from(lines.join(""));
    expect(read(bytes).frames).toEqual(
      frames.map(({ id, data }, i) =>
        `${i}  ${id.toString(16).padStart(3, "0")}#${Buffer.from(data).toString("hex")}`.toUpperCase(),
      ),
    );
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    expect(outcome(bytes, 7)).toEqual(outcome(bytes));
  });
  fc.assert(property, runs(200));
});
