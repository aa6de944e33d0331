/** Numbers as spreadsheets write them, in any locale. */
import { toDecimal } from "../parse.js";

export const DECIMAL_MARKS = [".", ","] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

const PATTERNS = {
  ".": /^[+-]?([1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?|\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ",": /^[+-]?([1-9]\d{0,2}([. '’]\d{3})+(,\d+)?|\d+(,\d+)?|,\d+)(e[+-]?\d+)?$/i,
};
const UNGROUPED = /^[+-]?\d+(\.\d+)?(e[+-]?\d\d?)?$/i;
const EXACT_DIGITS = 15;
export const LONGEST_CELL = 80;

/** Full-width digits, letters and brackets as plain ones. Not by NFKC, which makes 102 of 10². */
export function narrow(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replace(/[！-～]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[【〔]/g, "[")
    .replace(/[】〕]/g, "]")
    .replace(/\s/g, " ");
}

/** Without what keeps a spreadsheet from touching a cell. */
export function bare(cell: string): string {
  return narrow(cell).replace(/^'|^="|"$/g, "");
}

export function numberIn(cell: string, mark: DecimalMark): number | undefined {
  if (cell.length > LONGEST_CELL) return undefined;
  const short = shortNumberIn(cell, mark);
  if (short !== undefined) return short;
  if (mark === "." && UNGROUPED.test(cell)) return Number(cell);
  const text = bare(cell)
    .replace(/^[−–]/, "-")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
  if (!PATTERNS[mark].test(text)) return undefined;
  return toDecimal(text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
}

/** The common case, quickly. Both sides of the division are exact, so it rounds as `Number` does. */
export function shortNumberIn(cell: string, mark: DecimalMark | undefined): number | undefined {
  const first = cell.startsWith("-") ? 1 : 0;
  if (cell.length === first || cell.length - first > EXACT_DIGITS) return undefined;
  let digits = 0;
  let divisor = 0;
  for (let i = first; i < cell.length; i++) {
    const digit = cell.charCodeAt(i) - 0x30;
    if (digit >= 0 && digit <= 9) {
      digits = 10 * digits + digit;
      divisor *= 10;
    } else if (cell[i] === mark && divisor === 0 && i < cell.length - 1) divisor = 1;
    else return undefined;
  }
  return (first ? -digits : digits) / (divisor || 1);
}

export function isNumber(cell: string | undefined): boolean {
  return cell !== undefined && (numberIn(cell, ".") ?? numberIn(cell, ",")) !== undefined;
}

/** "1.5 s" as "1.5" and "s". A cell that does not end in a word has no unit. */
export function amountAndUnit(cell: string): [amount: string, unit?: string] {
  if (cell.length > LONGEST_CELL) return [cell];
  const parts = /^(.*?[\d.)]) *(?!e[+-]?\d)((?:[\p{L}°%]|(?<= )1\/).*)$/iu.exec(bare(cell));
  return parts ? [parts[1] ?? "", parts[2]] : [cell];
}
