/** Numbers as spreadsheets write them, in any locale. */
import { toDecimal } from "../../base/parse.js";

export type DecimalMark = "." | ",";

const PATTERNS = {
  ".": /^[+-]?([1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?|\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ",": /^[+-]?([1-9]\d{0,2}([. '’]\d{3})+(,\d+)?|\d+(,\d+)?|,\d+)(e[+-]?\d+)?$/i,
};
const PLAIN = { ".": /^-?\d+(\.\d+)?$/, ",": /^-?\d+$/ };
const LONGEST_NUMBER = 64;

export function numberIn(cell: string, mark: DecimalMark): number | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  if (PLAIN[mark].test(cell)) return Number(cell);
  const text = cell
    .replace(/^'|^="|"$/g, "") // What keeps a spreadsheet from touching a cell.
    .replace(/\s/g, " ")
    .replace(/^[−–]/, "-")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
  if (!PATTERNS[mark].test(text)) return undefined;
  return toDecimal(text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
}

export function isNumber(cell: string | undefined): boolean {
  return cell !== undefined && (numberIn(cell, ".") ?? numberIn(cell, ",")) !== undefined;
}
