/** Why a row is no frame. Most often a spreadsheet has taken hexadecimal digits for a number. */
import { remember } from "../../../../../base/collections.js";
import { plural, quote } from "../../../../../base/text.js";
import type { Micros } from "../../../../../time/clock.js";
import { MAX_FD_LENGTH, type Frame } from "../../frame.js";
import { logged } from "../fields.js";
import type { LineContent, Refusal } from "../format.js";
import type { Remark } from "./times.js";

const EXPONENT = /^\d([.,]\d+)?e\+\d+$/i;
/** As a spreadsheet writes a whole number. */
const NUMBER = /^(0|[1-9]\d*)$/;
const REMEDY = "import that column as text";
const LOST_ZEROS = `a spreadsheet seems to have dropped leading zeros, so ${REMEDY}`;
const MOST_IDENTIFIERS = 4096;

export const isExponent = (cell: string): boolean => EXPONENT.test(cell);
const isOdd = (cell: string): boolean => cell.length > 1 && cell.length % 2 === 1 && NUMBER.test(cell);

/** @param what Such as "the time". */
export function badCell(what: string, cell: string | undefined, expected: string): Refusal {
  if (!cell) return { cause: `${what} is missing` };
  if (isExponent(cell)) return exponent(what, cell);
  return { cause: `${what} is ${quote(cell)}, expected ${expected}` };
}

export const exponent = (what: string, cell: string): Refusal => ({
  cause: `a spreadsheet has turned ${what} into the number ${quote(cell)}, so ${REMEDY}`,
});
export const badTime = (cell: string | undefined): Refusal => ({
  cause: cell ? `the time is ${quote(cell)}, which cannot be read as one` : "the time is missing",
});
export const badLength = (cell: string | undefined): Refusal =>
  badCell("the length", cell, `0 to ${MAX_FD_LENGTH}`);
export const badId = (cell: string | undefined): Refusal =>
  badCell("the identifier", cell, "one of 11 bits, or an extended one of 29");

/** @param packed The cell, where one holds all the bytes. */
export function badByte(word: string, base: number, packed = ""): Refusal {
  if (isOdd(packed) && base === 16) return { cause: `the data have an odd number of digits; ${LOST_ZEROS}` };
  return badCell("a byte", word, base === 16 ? "00 to FF" : "0 to 255");
}

export function tooShort(count: number, length: number, packed = ""): Refusal {
  return {
    cause:
      NUMBER.test(packed) && packed.length < 2 * length
        ? `the data have ${plural(packed.length, "digit")}, and a length of ${length} needs ${2 * length}; ${LOST_ZEROS}`
        : `the data have ${plural(count, "byte")}, fewer than the length of ${length}`,
  };
}

/** For a row whose time and data are sound, so that only its identifier can be at fault. */
export function loggedRow(
  time: Micros,
  channel: string,
  frame: Frame | undefined,
  id: string | undefined,
): LineContent {
  return frame ? logged(time, channel, frame) : badId(id);
}

/**
 * Without a length, data that have lost their leading zeros pass for a shorter frame. This remarks on the first sign of it.
 * @param sample The data of the first rows. Bytes apart, or zeros that were kept, show that they were taken as text.
 */
export function lostZerosWatch(
  sample: readonly string[],
  remark: Remark,
): (id: string, cell: string) => void {
  const latest = new Map<string, string>();
  let isSettled = sample.some((cell) => /^0\d+$|\d[ :-]\d/.test(cell));
  return (id, cell) => {
    if (isSettled || !/^[\da-f]+$/i.test(cell)) return;
    const before = latest.get(id) ?? cell;
    const [shorter, longer] = cell.length < before.length ? [cell, before] : [before, cell];
    const varies = longer.length > Math.max(2, shorter.length) && NUMBER.test(shorter);
    remember(latest, id, cell, MOST_IDENTIFIERS);
    if (!varies && !isOdd(cell)) return;
    isSettled = true;
    const sign = varies
      ? `one identifier has the data ${quote(before)} and ${quote(cell)}`
      : `the data ${quote(cell)} have an odd number of digits`;
    remark(`${sign}, and frames may be read too short; ${LOST_ZEROS}`);
  };
}
