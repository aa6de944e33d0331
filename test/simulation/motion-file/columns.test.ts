import { describe, expect, test } from "vitest";
import { readMotion } from "../../../src/index.js";
import { rig } from "../../support/rig.js";

function read(content: string | Uint8Array, format = {}) {
  const { times, values, unit } = readMotion(content, format);
  const rounded = (list: Float64Array) => Array.from(list, (value) => Number(value.toFixed(9)));
  return { times: rounded(times), values: rounded(values), unit };
}

describe("clock times and dates", () => {
  const STAMPS: [string, string, number][] = [
    ["00:00:00", "00:00:01.250", 1.25],
    ["12:00:00", "12:00:01,5", 1.5],
    ["9:59:59:500", "10:00:00:250", 0.75],
    ["00:59.5", "01:01.0", 1.5],
    ["00:00", "00:00.5", 0.5],
    ["59:59.5", "00:00.5", 1],
    ["23:59:59", "00:00:01", 2],
    ["23:00:00", "25:00:00", 7200],
    ["-00:00:01", "00:00:01", 2],
    ["11:59:59 AM", "12:00:01 PM", 2],
    ["11:59:59 p.m.", "12:00:01 a.m.", 2],
    ["12:59 PM", "1:00 PM", 60],
    ["0 days 23:59:59", "1 days 00:00:01", 2],
    ["2026-12-31T23:59:59", "2027-01-01T00:00:00.5", 1.5],
    ["2028-02-28 10:00:00", "2028-03-01 10:00:00", 172_800],
    ["2100-02-28 10:00", "2100-03-01 10:01", 86_460],
    ["2026-12-22T10:00:00Z", "2026-12-22T15:30:01+05:30", 1],
    ["2026-10-25 02:59:59 +0200", "2026-10-25 02:00:00 +0100", 1],
    ["2026-12-22 10:00:00 UTC", "2026-12-22 05:00:01 -05", 1],
    ["20261222T100000Z", "20261222T100002Z", 2],
    ["31.01.2026 23:59:59", "01.02.2026 00:00:01", 2],
    ["01.02.26 10:00:00", "02.02.26 10:00:00", 86_400],
    ["12/22/2026 11:59:59 PM", "12/23/2026 12:00:01 AM", 2],
    ["01/02/2026 10:00:00", "01/02/2026 10:00:03", 3],
    ["12/01/2026 23:59:59", "13/01/2026 00:00:00", 1],
    ["30 Nov 2026 23:59:59", "1 Dec 2026 00:00:01", 2],
    ["22-Dec-26 10:00:00", "22-Dec-26 10:00:01", 1],
    ["31. März 2026 23:59:59", "1. April 2026 00:00:00", 1],
    ["December 22, 2026 10:00:00 AM", "December 22, 2026 10:00:01 AM", 1],
    ["Tue Dec 22 23:59:59 CET 2026", "Wed Dec 23 00:00:00 CET 2026", 1],
    ["2026-12-22", "2026-12-23", 86_400],
    ["１０：００：００", "１０：００：０２", 2],
    ["0 ms", "500 ms", 0.5],
    ["0", "1.5 s", 1.5],
    ["500ms", "1.5s", 1],
  ];
  const LAYOUTS: Record<string, (first: string, second: string) => string> = {
    "three columns": (a, b) => `time,position,torque\n"${a}",3,10\n"${b}",5,20\n`,
    "two columns": (a, b) => `Zeit;Winkel\n${a};3\n${b};5\n`,
    "no header": (a, b) => `${a}\t3\n${b}\t5\n`,
    "other names": (a, b) => `a;b;c\n${a};3;10\n${b};5;20\n`,
    "time last": (a, b) => `torque;position;timestamp\n10;3;${a}\n20;5;${b}\n`,
  };
  describe.each(Object.entries(LAYOUTS))("%s", (_name, layout) => {
    test.each(STAMPS)("from %s to %s", (first, second, seconds) => {
      expect(read(layout(first, second))).toEqual({ times: [0, seconds], values: [3, 5], unit: undefined });
    });
  });

  test.each([
    "time,position,torque\n00:00:00,3,10\n00:00:02,5,20\n",
    "2026-12-22 10:00:00,3\n2026-12-22 10:00:02,5\n",
    "22 Dec 2026 10:00:00, 3\n22 Dec 2026 10:00:02, 5\n",
    "22 Dec 2026 10:00:00,3\n22 Dec 2026 10:00:02,5\n",
    "index,time,x\n0,0,3\n1,2,5\n",
    "torque,runtime,motorpos\n9,0,3\n8,2,5\n",
    "time_of_day,angle,note\n,-,\n36000,3,a\n36002,5,b\n",
    "1,10:00:00,3\n2,10:00:02,5\n",
    "Date,Time,Position\n22.12.2026,23:59:59,3\n23.12.2026,00:00:01,5\n",
    "22.12.2026;23:59:59;3\n23.12.2026;00:00:01;5\n",
    "date,t,position\n2026-12-22,0,3\n2026-12-22,2,5\n",
    "time position\n2026-12-22 10:00:00 3\n2026-12-22 10:00:02 5\n",
    "date time position\n12/22/2026 11:59:59 AM 3\n12/22/2026 12:00:01 PM 5\n",
    "2026-12-22 10:00:00 3\n2026-12-22 10:00:02 5\n",
    "Start;22.12.2026;10:00:00\n22.12.2026;7\nZeit;Winkel\n10:00:00;3\n10:00:02;5\n",
    "time (mm:ss),pos\n00:59,3\n01:01,5\n",
    "time (dd/mm/yyyy),pos\n01/02/2026 23:59:59,3\n02/02/2026 00:00:01,5\n",
  ])("%j", (content) => expect(read(content)).toMatchObject({ times: [0, 2], values: [3, 5] }));

  test("a position of four digits after a stamp is no zone and no year", () => {
    expect(read("10:00:00 1000\n10:00:02 -1000\n").values).toEqual([1000, -1000]);
    expect(read("2026-12-22 10:00:00 1000\n2026-12-22 10:00:02 1100\n").values).toEqual([1000, 1100]);
  });

  test("a date column counts whole days", () => {
    expect(read("Uhrzeit;Datum;Weg\n10:00;20261222;3\n10:00;20261224;5\n").times).toEqual([0, 172_800]);
  });

  test("a later date, or the format, settles the order of day and month", () => {
    const start = "01/02/2026 10:00,0\n02/02/2026 10:00,1\n";
    expect(read(`${start}13/02/2026 10:00,2\n`).times).toEqual([0, 86_400, 12 * 86_400]);
    expect(read(start, { dateOrder: "mdy" }).times).toEqual([0, 31 * 86_400]);
  });

  test("the unit of time settles a clock of two numbers", () => {
    const times = (timeUnit: string) => read("10:30,0\n10:31,1\n", { timeUnit }).times[1];
    expect([times("h"), times("min")]).toEqual([60, 1]);
  });
});

describe("names and units", () => {
  test.each([
    ...["pos_actual", "position_1", "pos_x", "ActualPosition", "Istposition", "pos_in_world"].map((name) => [
      name,
      undefined,
    ]),
    ...[
      "angle （deg）",
      "angle【°】",
      "ａｎｇｌｅ［ｄｅｇ］",
      "posDeg",
      "POSDEG",
      "Winkel°",
      "pos_deg_1",
    ].map((name) => [name, "deg"]),
    ["angle (rad) raw", "rad"],
    ["Position in mm", "mm"],
    ["pos_µm", "um"],
    ["Drehzahl 1/min", "rpm"],
    ["speed_mm_s", "mm/s"],
    ["rpm", "rpm"],
  ])("%s", (name, unit) => {
    expect(read(`time,torque,${name}\n0,9,3\n2,9,5\n`)).toEqual({ times: [0, 2], values: [3, 5], unit });
  });

  test.each(["t （ms）", "t_mS", "timeMs", "Elapsed time [ms]", "time_milli_seconds", "t/ms"])(
    "%s",
    (name) => {
      expect(read(`n,${name},pos\n1,０,3\n2,５００,5\n`).times).toEqual([0, 0.5]);
    },
  );

  test.each([
    ...["pos_mrad", "pos_inch", "posMrad", "POSMRAD", "pos_mRad", "position (mrad)", "pos-in", "pos_nm"],
    ...[
      "pos_mrad_actual",
      "position in cubits",
      "angle/gon",
      "pos_0.1deg",
      "speed_deg_s",
      "speed m/s",
      "x_mrad",
      "mrad_pos",
    ],
  ])("the unit of %s is refused", (name) => {
    expect(() => read(`time,${name}\n0,0\n1,600\n`)).toThrow(/^line 1: the unit of .* --motion-unit$/);
  });

  test.each([
    ["t,x\n0,0°\n2,90°\n", [0, 90], "deg"],
    ["0 s,0 mm\n2 s,12 mm\n", [0, 12], "mm"],
    ["0 s 0 mm\n2 s 12 mm\n", [0, 12], "mm"],
    ["0;900 mm\n2;1,2 m\n", [900, 1200], "mm"],
    ["time,angle\n,deg\n0,0\n2,90\n", [0, 90], "deg"],
    ["time,angle (deg)\n# begin here\n----,----\n0,0\n2,90\n", [0, 90], "deg"],
    ["Position test,Bench 3\na,b\n0,0\n2,90\n", [0, 90], undefined],
    ["time,speed,position\n0,9,0\n2,9,90\n", [0, 90], undefined],
    ["position,x\n0,0\n90,2\n", [0, 90], undefined],
    ["T,time,position,position_target\n20,0,0,1\n21,2,90,1\n", [0, 90], undefined],
  ])("%j", (content, values, unit) => expect(read(content)).toEqual({ times: [0, 2], values, unit }));

  test.each(["speed", "velocity", "Drehzahl", "shaft_speed"])("%s without a unit is a speed", (name) => {
    const moved = (settings: object) => {
      const { node, wait } = rig(settings);
      const start = node.shaft.position;
      node.shaft.play(readMotion(`time,${name}\n0,600\n10,600\n`));
      wait(500);
      return [node.shaft.speed, Math.round(node.shaft.position - start)];
    };
    expect([moved({}), moved({ model: "linear" })]).toEqual([
      [600, 5],
      [600, 300],
    ]);
  });

  test("a title above columns set with spaces names none of them", () => {
    expect(readMotion("Motor speed test\n0 0\n1 1\n").speeds).toBeUndefined();
  });

  test("a unit of speed chooses the column of speeds", () => {
    expect(read("t,pos,speed\n0,0,7\n1,1,8\n", { positionUnit: "rps" }).values).toEqual([7, 8]);
  });
});

test.each(["", "NaN", "n/a", "#DIV/0!"])("a first cell %j is refused with its line", (bad) => {
  for (const content of [
    `time,speed,position\n${bad},10,0\n1,20,5\n2,30,7\n`,
    `time,speed,position\n0,10,${bad}\n1,20,5\n2,30,7\n`,
    `time,position,note\n${bad},${bad},go\n1,5,\n2,7,\n`,
    `time,position\n${bad},0\n${bad},1\n2,2\n3,3\n`,
    `time,position\n${bad},0\n${bad},1\n`,
    `time,position,torque\n${bad},0,1\n00:00:01,5,2\n00:00:02,7,3\n`,
    `a,b,c\n${bad},10,0\n1,20,5\n2,30,7\n`,
    `\n${bad},10,0\n1,20,5\n2,30,7\n`,
  ])
    expect(() => read(content), content).toThrow(/^line 2: /);
});

test.each([
  ["t,x\n01/02/2026 23:59:59,0\n02/02/2026 00:00:00,1\n", /line 3: .* day and month in either order/],
  ["t,x\n13/02/2026 10:00,0\n02/14/2026 10:00,1\n", /line 3: .* order of day and month/],
  ["t,x\n2026-02-28 10:00,0\n2026-02-30 10:00,1\n", /line 3: "2026-02-30" is not a date/],
  ["t,x\n10:30,0\n10:31,1\n", /line 2: .* h:mm or mm:ss.* --motion-time-unit/],
  ["t,x\n10:00:05,0\n10:00:04,1\n", /line 3: time runs backwards, from 10:00:05 to 10:00:04/],
  ["t,x\n13:00:00,0\n00:00:00,1\n", /line 3: time runs backwards/],
  ["t,x\n10:00:00,0\n10:00:61,1\n", /line 3: "10:00:61" is not a clock time/],
  ["t,x\n10:00:00,0\n5,1\n", /line 3: "5" is not a clock time/],
  ["t,x\n10.11.12,0\n10.11.13,1\n", /line 2: "10.11.12" is not a clock time/],
  ["t,x\n10:00:00Z,0\n10:00:01,1\n", /line 3: .* another zone/],
  ["time,position,torque\nnoon,0,1\nlater,1,2\n", /line 2: "noon" is not a number/],
  ["t,pos_a,pos_b\n0,0,0\n1,1,1\n", /line 1: .* 2 "pos_a" or 3 "pos_b"; choose one with --motion-column/],
  ["time,timestamp,x\n0,0,0\n1,1,1\n", /line 1: .* --motion-time-column/],
  ["position,speed\n0,0\n1,1\n", /line 1: .* --motion-time-column/],
  ["t,x\n46378.5,0\n46378.5000115741,1\n", /line 2: .* spreadsheet's date.* --motion-time-unit s/],
  ["time,pos\nDec 22 10:00:00,1\nDec 22 10:00:01,2\n", /line 2: "Dec 22 10:00:00" is not/],
  ["t,x\n10:00:00,0\nt,x\n10:00:01,1\n10:00:02,2\n", /line 3: "t" is not a clock time/],
  ["date,position,torque\ntoday,1,5\ntoday,2,6\n", /line 2: "today" is not/],
  ["Speed test\n0 0\n1 1\n", /line 1: "Speed" may be a title.* --motion-column/],
  ["Speed test,Bench 3\n0,0\n1,1\n", /line 1: "Speed test" may be a title.* --motion-column/],
  ["t_ticks,x\n0,0\n1,1\n", /line 1: the unit of "t_ticks" .* --motion-time-unit/],
  ["time,angle\ns,mrad\n0,0\n1,1\n", /line 2: the unit of "mrad"/],
  ["time,angle (deg)\ns,rad\n0,0\n1,1\n", /line 2: .* contradicts .* --motion-unit/],
  ["time,speed (deg)\n0,0\n1,1\n", /line 1: .* not one of a speed.* --motion-unit/],
  ["t (s),x\n0 ms,0\n5 ms,1\n", /line 2: .* contradicts the header.* --motion-time-unit ms/],
  ["t,x\n0,1 mm\n1,2°\n", /line 3: .* contradicts/],
  ["t,x\n0,1 mrad\n1,2 mrad\n", /line 2: the unit of "1 mrad"/],
  ["t,x\n5 ms,1\n7,2\n", /line 3: only some cells have a unit.* --motion-time-unit/],
  ["t,x\n0,0\n1,10²\n", /line 3: "10²" is not a number/],
])("%j is refused", (content, message) => expect(() => read(content)).toThrow(message));

test.each([
  ["exponents", "t,x\n0e0,0.3E1\n1000e-3,5.0e+00\n", undefined],
  ["a name for a column that no row has", "time angle remark\n0 ms 3 deg\n1000 ms 5 deg\n", "deg"],
  ["a dash for a name", "position;-;time\n3;9;0\n5;9;1\n", undefined],
  ["more names than columns, the time first", "time torque position remark\n0 9 3\n1 9 5\n", undefined],
  ["as many names as columns, the time last", "position torque time\n3 9 0\n5 9 1\n", undefined],
  ["a sentence above the columns", "Position over time, first run\n0 3 9\n1 5 9\n", undefined],
  ["the word 'in' before a rate", "time,speed in mm/s\n0,3\n1,5\n", "mm/s"],
  ["the word 'in' before a length", "time,position in mm\n0,3\n1,5\n", "mm"],
])("a file with %s is read", (_what, content, unit) => {
  expect(read(content)).toEqual({ times: [0, 1], values: [3, 5], unit });
});

describe("a file of many pieces", () => {
  const ROWS = 30_000;
  const lines = (note: string) => Array.from({ length: ROWS }, (_, i) => `${i},${i % 7}°,${note}`);

  test.each([
    ["line feeds", "\n", "€", "utf8"],
    ["Windows line ends", "\r\n", "ä", "latin1"],
    ["returns", "\r", "", "utf8"],
    ["doubled returns", "\r\r\n", "😀", "utf16le"],
    ["quoted line ends", "\r\n", '"a ""b""\r\n1,2"', "utf8"],
  ] as const)("keeps its rows and line numbers with %s", (_form, end, note, encoding) => {
    const text = `t,x,note${end}${lines(note).join(end)}${end}`;
    const { times, values, unit } = readMotion(Buffer.from(text, encoding));
    expect([times.length, unit]).toEqual([ROWS, "deg"]);
    expect(values.every((value, i) => value === i % 7 && times[i] === i)).toBe(true);
    const line = 2 + ROWS * note.split("\n").length;
    expect(() => readMotion(Buffer.from(`${text}0,0`, encoding))).toThrow(
      `line ${line}: time runs backwards`,
    );
  });

  test("a late cell settles the decimal mark", () => {
    const { values } = readMotion(`${"0\t1.250\n".repeat(ROWS)}1\t0,5\n`);
    expect([values[0], values[ROWS]]).toEqual([1250, 0.5]);
  });
});

test("numbers are rounded as the language rounds them", () => {
  const cells = Array.from({ length: 5000 }, (_, i) => (Math.sin(i) * 10 ** (i % 9)).toFixed(i % 17));
  const { values } = readMotion(cells.map((cell, i) => `${i},${cell}`).join("\n"));
  expect([...values]).toEqual(cells.map(Number));
});

test("values that are changed after playing count only when played again", () => {
  const { node } = rig();
  const recording = readMotion("0,1\n1,1\n");
  node.shaft.play(recording);
  recording.values.fill(2);
  expect(node.shaft.position).toBe(1);
  node.shaft.play(recording);
  expect(node.shaft.position).toBe(2);
});
