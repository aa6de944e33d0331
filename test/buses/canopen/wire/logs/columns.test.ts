import { expect, test } from "vitest";
import { PYTHON_CSV, SAVVYCAN } from "./samples.js";
import { read } from "./support.js";

function rearranged(table: string, change: (cells: string[], row: number) => string[]) {
  const rows = table.trimEnd().split("\n");
  const width = rows[0].split(",").length;
  const cellsOf = (row: string) => Array.from({ length: width }, (_, i) => row.split(",")[i] ?? "");
  return rows.map((row, i) => `${change(cellsOf(row), i).join(",")}\n`).join("");
}

const CHANGES: [string, Parameters<typeof rearranged>[1]][] = [
  ["in reverse", (cells) => cells.toReversed()],
  ["with the first last", ([first, ...others]) => [...others, first]],
  ["behind a nameless index", (cells, row) => [row ? `${row}` : "", ...cells]],
  ["around a remark", (cells, row) => cells.toSpliced(2, 0, row ? '"a, b"' : "Remark")],
];

test.each(CHANGES)("python-can's columns %s are read by their names", (_, change) => {
  expect(read(rearranged(PYTHON_CSV, change))).toEqual(read(PYTHON_CSV));
});

test.each(CHANGES)("SavvyCAN's columns %s are read by their names", (_, change) => {
  expect(read(rearranged(SAVVYCAN, change))).toEqual(read(SAVVYCAN));
});

test("the bytes of an FD frame go on beyond SavvyCAN's eight columns", () => {
  const row = "7000,00000181,false,Rx,0,12,01,02,03,04,05,06,07,08,09,0A,0B,0C,\n";
  expect(read(SAVVYCAN + row).frames.at(-1)).toBe("0.006 0 181##00102030405060708090A0B0C");
});

test("a second header holds for the rows below it", () => {
  const swapped = "timestamp,arbitration_id,remote,extended,error,dlc,data\n0.005,0x701,1,0,0,1,\n";
  expect(read(PYTHON_CSV + swapped).frames.at(-1)).toBe(read(PYTHON_CSV).frames[1].replace("0.001", "0.004"));
});

test("a column that is missing, or comes twice, is named", () => {
  expect(() => read(rearranged(PYTHON_CSV, (cells) => cells.toSpliced(3, 1)))).toThrow(
    'the header of this python-can CSV has no column "remote"',
  );
  expect(() => read(rearranged(PYTHON_CSV, (cells) => [...cells, cells[5]]))).toThrow('two columns "dlc"');
});

test("a flag is true or false in either spelling, and anything else is not guessed", () => {
  const rows = ["0.005,0x123,TRUE,False,false,1,AQ==", "0.006,0x123,yes,0,0,1,AQ=="];
  const { frames, unreadable } = read(`${PYTHON_CSV}${rows.join("\n")}\n`);
  expect([frames.at(-1), unreadable]).toEqual(["0.004  00000123#01", [rows[1]]]);
});

test("names in words, and whole numbers with a point, are understood", () => {
  const retyped = PYTHON_CSV.replace("arbitration_id", "Arbitration ID").replace(/,(\d+)(?=,)/g, ",$1.0");
  expect(read(retyped)).toEqual(read(PYTHON_CSV));
});
