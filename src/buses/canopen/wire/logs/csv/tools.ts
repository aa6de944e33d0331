/** The tables of python-can and of SavvyCAN, read by their headers, also after a spreadsheet has saved them its own way. */
import { UsageError } from "../../../../../base/errors.js";
import { sequence } from "../../../../../base/math.js";
import { plural } from "../../../../../base/text.js";
import { SECOND, type Micros } from "../../../../../time/clock.js";
import { MAX_FD_LENGTH } from "../../frame.js";
import { BUS_ERROR, bytesIn, frameFrom, logged, requested, timeIn, wholeIn } from "../fields.js";
import type { LineContent, Refusal, TextFormat } from "../format.js";
import { cellsOf, flagIn, isEmptyRow, lengthIn } from "./cells.js";
import { badByte, badCell, badLength, badTime, loggedRow, tooShort } from "./refusals.js";

const BASE64 = Uint8Array.from({ length: 128 }, (_, code) =>
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/".indexOf(String.fromCharCode(code)),
);

/** Other spellings of a column's name, without their spaces. */
const SYNONYMS = new Map([
  ["length", "len"],
  ["arbitrationid", "arbitration_id"],
]);

type RowReader = (cells: string[]) => LineContent;

interface Table<Column extends string> {
  readonly name: string;
  /** The columns by which its header is known. */
  readonly marks: readonly string[];
  /** Those that it must have, in any order and among any others. */
  readonly columns: readonly Column[];
  rows(places: Readonly<Record<Column, number>>, names: readonly string[]): RowReader;
}

function tableFormat<Column extends string>(table: Table<Column>): TextFormat {
  const recognises = (line: string): boolean => {
    const { names } = headerIn(line);
    // With more than one of its columns missing, it is some other tool's table.
    const missing = table.columns.filter((column) => !names.includes(column));
    return missing.length <= 1 && table.marks.every((mark) => names.includes(mark));
  };
  return {
    name: table.name,
    recognises,
    reader() {
      let [separator, read]: [string, RowReader | undefined] = [",", undefined];
      return {
        read(line) {
          const content = read?.(cellsOf(line.replaceAll(" ", ""), separator)) ?? "unreadable";
          if (typeof content !== "string" && !("cause" in content)) return content;
          if (!recognises(line)) return isEmptyRow(line) ? "blank" : content;
          const header = headerIn(line);
          [separator, read] = [header.separator, table.rows(placesIn(header.names, table), header.names)];
          return "blank";
        },
      };
    },
  };
}

function headerIn(line: string): { separator: string; names: string[] } {
  const separator = /[,;\t]/.exec(line.replace(/"[^"]*"/g, ""))?.[0] ?? ",";
  const names = cellsOf(line.toLowerCase(), separator).map((name) => name.replace(/\s/g, ""));
  return { separator, names: names.map((name) => SYNONYMS.get(name) ?? name) };
}

function placesIn<Column extends string>(
  names: readonly string[],
  { name, columns }: Table<Column>,
): Record<Column, number> {
  const placeOf = (column: Column): number => {
    const place = names.indexOf(column);
    if (place >= 0 && place === names.lastIndexOf(column)) return place;
    throw new UsageError(
      `the header of this ${name} has ${place < 0 ? "no column" : "two columns"} "${column}"; expected one each of ${columns.join(", ")}, in any order`,
    );
  };
  return Object.fromEntries(columns.map((column) => [column, placeOf(column)])) as Record<Column, number>;
}

export const pythonCanCsv = tableFormat({
  name: "python-can CSV",
  marks: ["timestamp", "arbitration_id"],
  columns: ["timestamp", "arbitration_id", "extended", "remote", "error", "dlc", "data"],
  rows: (at) => (cells) => {
    const [stamp, length] = [timeIn(cells[at.timestamp], SECOND), lengthIn(cells[at.dlc])];
    const [extended, remote] = [flagIn(cells[at.extended]), flagIn(cells[at.remote])];
    const error = flagIn(cells[at.error]);
    if (!(stamp >= 0)) return badTime(cells[at.timestamp]);
    if (extended === undefined) return badFlag(cells[at.extended]);
    if (remote === undefined) return badFlag(cells[at.remote]);
    if (error === undefined) return badFlag(cells[at.error]);
    if (error) return logged(stamp, "", BUS_ERROR);
    const data = remote ? requested(length) : fromBase64(cells[at.data] ?? "", length);
    if (!data)
      return length <= MAX_FD_LENGTH
        ? badCell("the data field", cells[at.data], `${plural(length, "byte")} in base64`)
        : badLength(cells[at.dlc]);
    // It does not say which frames are FD, so only a long one shows it.
    const kind = { extended, remote, fd: length > 8 };
    const id = cells[at.arbitration_id] ?? "";
    return loggedRow(stamp, "", frameFrom(hexIn(id), data, kind), id);
  },
});

export const savvyCanCsv = tableFormat({
  name: "SavvyCAN CSV",
  marks: ["timestamp", "id", "extended", "bus"],
  columns: ["timestamp", "id", "extended", "bus", "len"],
  rows(at, names) {
    const bytePlaces = bytePlacesIn(names, at.len);
    /** The logger's clock may begin below 0, so this is added to each stamp. */
    let lead: Micros | undefined;
    return (cells) => {
      const [stamp, length] = [timeIn(ungrouped(cells[at.timestamp] ?? ""), 1), lengthIn(cells[at.len])];
      const [id = "", extended] = [cells[at.id], flagIn(cells[at.extended])];
      if (Number.isNaN(stamp)) return badTime(cells[at.timestamp]);
      if (extended === undefined) return badFlag(cells[at.extended]);
      lead ??= Math.max(0, -stamp);
      if (stamp + lead < 0) return badTime(cells[at.timestamp]);
      if (!(length <= MAX_FD_LENGTH)) return badLength(cells[at.len]);
      const bytes = bytePlaces.slice(0, length).map((place) => cells[place] ?? "");
      // A last byte of one digit is whole if a cell follows, or if a spreadsheet has dropped the leading zeros.
      if (id.length !== 8 || bytePlaces[length - 1] !== cells.length - 1) bytes.push("");
      const data = bytesIn(bytes, 0, length);
      if (!data) return badBytes(bytes.slice(0, length));
      const frame = frameFrom(hexIn(id), data, { extended, fd: length > 8 });
      return loggedRow(stamp + lead, cells[at.bus] ?? "", frame, id);
    };
  },
});

const badFlag = (cell: string | undefined): Refusal => badCell("a flag", cell, "true, false, 1 or 0");

/** Where each is a byte, the last was cut in half. */
function badBytes(cells: readonly string[]): Refusal {
  const count = cells.findLastIndex(Boolean) + 1;
  if (count < cells.length) return tooShort(count, cells.length);
  return badByte(cells.find((cell) => !(wholeIn(cell, 16) <= 0xff)) ?? cells.at(-1) ?? "", 16);
}

/** The header names D1 to D8, or no byte at all. Those that it does not name follow the last that it does. */
function bytePlacesIn(names: readonly string[], lengthPlace: number): number[] {
  let place = lengthPlace;
  return sequence(1, MAX_FD_LENGTH).map((byte) => {
    const named = names.indexOf(`d${byte}`);
    return (place = named < 0 ? place + 1 : named);
  });
}

/** SavvyCAN writes whole microseconds, so a mark before three digits is a spreadsheet's grouping. */
function ungrouped(stamp: string): string {
  return /^-?\d{1,3}([.,'\s]\d{3})+$/.test(stamp) ? stamp.replace(/[.,'\s]/g, "") : stamp;
}

function hexIn(text: string): number {
  return wholeIn(text[1] === "x" || text[1] === "X" ? text.slice(2) : text, 16);
}

/** `undefined` unless it holds that many bytes. Buffer's own is several times slower for so few, and skips what it cannot read. */
function fromBase64(text: string, length: number): Uint8Array | undefined {
  if (!(length <= MAX_FD_LENGTH) || text.length !== 4 * Math.ceil(length / 3)) return undefined;
  const data = new Uint8Array(length);
  for (let i = 0, done = 0, bits = 0, count = 0; done < length; i++) {
    const digit = BASE64[text.charCodeAt(i)] ?? 0xff;
    if (digit > 63) return undefined;
    bits = (bits << 6) | digit;
    if ((count += 6) >= 8) data[done++] = bits >> (count -= 8);
  }
  return data;
}
