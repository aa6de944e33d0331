/** From the rows of a table to frames. */
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH, MAX_STANDARD_ID } from "../../frame.js";
import { BUS_ERROR, fdFlagsOf, frameFrom, lengthOfCode, logged, requested, wholeIn } from "../fields.js";
import type { LineContent, Refusal } from "../format.js";
import { basesOf, numberOf, statedBase, type Base } from "./bases.js";
import { flagIn, lengthIn, withoutPoint } from "./cells.js";
import type { Column, Header } from "./header.js";
import {
  badByte,
  badLength,
  badTime,
  exponent,
  isExponent,
  loggedRow,
  lostZerosWatch,
  tooShort,
} from "./refusals.js";
import { timeReaderFor, type Remark, type Row } from "./times.js";

/** Each may have a column of its own, or be a word or a bit among the flags. The words of two letters are PEAK's, the bits Kvaser's. */
const MARKS = {
  extended: { word: /\b(ext(ended)?|xtd|x|29.?bit)\b/i, bit: 0x4 },
  remote: { word: /\b(rtr|remote(.?frame)?|rr)\b/i, bit: 0x1 },
  error: { word: /\b(err(or)?(.?frame)?|er)\b/i, bit: 0x20 },
  fd: { word: /\b((can)?fd|fdf|edl|fb|fe|bi)\b/i, bit: 0x1_0000 },
  switches: { word: /\b(brs|fb|bi)\b/i, bit: 0x2_0000 },
  passive: { word: /\b(esi|fe|bi)\b/i, bit: 0x4_0000 },
};
const YES = /^(y(es)?|ja|wahr|x)$/i;
const EVENT = /\b(st|ec|ev|status|event|info|trigger|warng|lin)\b/i;
/** IXXAT's tools write this in place of the data. */
const REQUEST = /^remote.*?(\d*)$/i;
const PACKED = /^(0x)?([\da-f]{2}){2,}$/i;
const LONG_ID_DIGITS = 8;

const cellOf = (row: Row, column: Column | undefined): string => (column && row[column.place]) ?? "";

/** @param sample The first rows, which show what the header does not say. */
export function rowReaderFor(
  header: Header,
  sample: readonly Row[],
  remark: Remark,
): (row: Row) => LineContent {
  const timeOf = timeReaderFor(header, sample, remark);
  const frames = sample.filter(
    (row) => /\d/.test(cellOf(row, header.time)) && !marksOf(header, row)("error"),
  );
  const bases = basesOf(
    { column: header.id, words: frames.map((row) => idOf(header, row).word) },
    frames.flatMap((row) => (marksOf(header, row)("extended") ? [] : idOf(header, row).word)),
    {
      column: header.bytes[0] ?? header.id,
      words: frames.filter((row) => !isRequest(header, row)).flatMap((row) => byteWordsOf(header, row)),
    },
    remark,
  );
  const [column] = header.bytes;
  const mayLoseZeros = column && !header.length && !header.code && statedBase(column) !== 10;
  const watchZeros = mayLoseZeros
    ? lostZerosWatch(
        frames.map((row) => packedOf(header, row)),
        remark,
      )
    : undefined;
  return (row) => {
    const [time, channel, has] = [
      timeOf(row),
      withoutPoint(cellOf(row, header.channel)),
      marksOf(header, row),
    ];
    if (!(time >= 0)) return badTime(cellOf(row, header.time));
    if (has("error")) return logged(time, channel, BUS_ERROR);
    if (EVENT.test(cellOf(row, header.type))) return "event";
    const { word, isLong } = idOf(header, row);
    const id = numberOf(word, bases.id);
    const isPadded =
      bases.id === 16 && !header.extended && word.replace(/^0x|h$/i, "").length === LONG_ID_DIGITS;
    const extended = has("extended") || isLong || isPadded || id > MAX_STANDARD_ID;
    const remote = isRequest(header, row);
    const data = remote
      ? requested(requestedLength(header, row))
      : dataOf(header, row, bases.byte, has("fd"));
    if (!data) return badLength(cellOf(row, header.code) || cellOf(row, header.length));
    if ("cause" in data) return data;
    watchZeros?.(`${channel} ${word}`, packedOf(header, row));
    const fd = has("fd") || data.length > MAX_CLASSIC_LENGTH;
    const kind = { extended, remote, fd, fdFlags: fdFlagsOf(has("switches"), has("passive")) };
    // Bit 31 may mark a long identifier.
    return loggedRow(time, channel, frameFrom(id > MAX_EXTENDED_ID ? id - 2 ** 31 : id, data, kind), word);
  };
}

function marksOf(header: Header, row: Row): (mark: keyof typeof MARKS) => boolean {
  const flags = cellOf(row, header.flags);
  const words = `${flags} ${cellOf(row, header.type)} ${cellOf(row, header.format)}`.trim();
  // Kvaser's table is known by its counter. What the bits of another tool mean cannot be told.
  const bits = header.counter ? numberOf(flags, 10) : 0;
  return (mark) => {
    const [own, { word, bit }] = [cellOf(row, header[mark]), MARKS[mark]];
    if (own !== "") return flagIn(own) ?? (YES.test(own) || word.test(own));
    return (bits & bit) !== 0 || (words !== "" && word.test(words));
  };
}

/** Vector's tools put an x behind a long one. */
function idOf(header: Header, row: Row): { word: string; isLong: boolean } {
  const cell = withoutPoint(cellOf(row, header.id));
  const isLong = /.x$/i.test(cell);
  return { word: isLong ? cell.slice(0, -1) : cell, isLong };
}

function isRequest(header: Header, row: Row): boolean {
  return marksOf(header, row)("remote") || /^(remote|rtr$)/i.test(cellOf(row, header.bytes[0]));
}

function requestedLength(header: Header, row: Row): number {
  const stated = cellOf(row, header.code) || cellOf(row, header.length);
  return lengthIn(stated || REQUEST.exec(cellOf(row, header.bytes[0]))?.[1] || "0");
}

/** Bytes that the header has no names for follow the last that it has. */
function byteWordsOf({ bytes, width }: Header, row: Row): string[] {
  const cells = bytes.map(({ place }) => row[place] ?? "");
  if (bytes.at(-1)?.place === width - 1) cells.push(...row.slice(width));
  while (cells.length > 0 && /^(-*|nan)$/i.test(cells.at(-1) ?? "")) cells.pop();
  if (bytes.length > 1) return cells.map(withoutPoint);
  return cells.join(" ").match(/[^\s,;:|'[\]-]+/g) ?? [];
}

/** The cell that holds all the bytes. It is empty where they have a cell each. */
function packedOf({ bytes, width }: Header, row: Row): string {
  const goesOn = bytes[0]?.place === width - 1 && row[width];
  return bytes.length > 1 || goesOn ? "" : cellOf(row, bytes[0]);
}

function dataOf(header: Header, row: Row, base: Base, isFd: boolean): Uint8Array | Refusal {
  const packed = packedOf(header, row);
  if (isExponent(packed)) return exponent("the data", packed);
  const all = byteWordsOf(header, row);
  const [first = ""] = all;
  const isPacked = all.length === 1 && PACKED.test(first);
  const words = isPacked ? (first.replace(/^0x/i, "").match(/../g) ?? []) : all;
  const length = lengthOf(header, row, words.length, isFd);
  if (!(length <= MAX_FD_LENGTH))
    return badLength(
      header.length || header.code ? cellOf(row, header.length) || cellOf(row, header.code) : `${length}`,
    );
  if (length > words.length) return tooShort(words.length, length, packed);
  const data = new Uint8Array(length);
  for (let i = 0; i < length; i++) {
    const byte = numberOf(words[i] ?? "", isPacked ? 16 : base);
    if (!(byte <= 0xff)) return badByte(words[i] ?? "", base, packed);
    data[i] = byte;
  }
  return data;
}

/** @param count The bytes in the row, which some tools fill up to 8 or 64. */
function lengthOf(header: Header, row: Row, count: number, isFd: boolean): number {
  const [length, code] = [cellOf(row, header.length), cellOf(row, header.code)];
  if (length !== "") return lengthIn(length);
  if (code === "") return header.length || header.code ? NaN : count;
  const value = code.length === 1 ? wholeIn(code, 16) : lengthIn(code);
  // Under this name some tools give the length itself.
  return value === count || value > 15 ? value : lengthOfCode(value, isFd || count > MAX_CLASSIC_LENGTH);
}
