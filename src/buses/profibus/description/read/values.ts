/** The values of a GSD's statements. */
import { expected, parseInteger } from "../../../../base/parse.js";
import { printable } from "../../../../base/text.js";
import type { Statement } from "./statements.js";

const LONGEST_TEXT = 256;
const NUMBER = "-?(?:0x[0-9a-f]+|\\d+)";
const SPAN = new RegExp(`^(${NUMBER})\\s*-\\s*(${NUMBER})$`, "i");

/** The line after `ExtUserPrmData`, such as `Unsigned16 4096 1-8192`. */
export interface DataType {
  /** In bytes. */
  readonly size: number;
  /** The lowest of its bits, and their number. */
  readonly shift: number;
  readonly bits: number;
  readonly signed: boolean;
  readonly default: number;
  readonly limits: readonly [number, number];
  /** Where the file lists them one by one. */
  readonly allowed?: readonly number[];
}

export const isDataType = (keyword: string): boolean => /^(bit|bitarea|(un)?signed(8|16|32))$/.test(keyword);

export function dataTypeOf({ keyword, index, value }: Statement): DataType {
  const [shift, bits] = keyword.startsWith("bit") ? bitsIn(index) : [0, Number(/\d+/.exec(keyword)?.[0])];
  const signed = keyword.startsWith("signed");
  const [least, most] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  const number = (text: string | undefined): number => parseInteger(text, least, most);
  const [initial = ""] = value.split(/\s/, 1);
  const rest = value.slice(initial.length).trim();
  const type = { size: Math.ceil(bits / 8), shift, bits, signed, default: number(initial) };
  if (rest === "") return { ...type, limits: [least, most] };
  const [, from, to] = SPAN.exec(rest) ?? [];
  if (from !== undefined) return { ...type, limits: [number(from), parseInteger(to, number(from), most)] };
  const allowed = listIn(rest).map(number);
  if (allowed.length === 0) throw expected("a span such as 1-8192, or a list of values", rest);
  return { ...type, limits: [Math.min(...allowed), Math.max(...allowed)], allowed };
}

function bitsIn(index: string): [shift: number, bits: number] {
  const [from, to = from] = index.split("-");
  const first = parseInteger(from, 0, 7);
  return [first, parseInteger(to, first, 7) - first + 1];
}

const listIn = (text: string): string[] => text.split(/[\s,]+/).filter((item) => item !== "");

export const bytesIn = (text: string): number[] => listIn(text).map((item) => parseInteger(item, 0, 0xff));

/** Splits `1 "Code sequence"` or `"Class 1" 0xD0` at its quotation marks. */
export function aroundText(value: string): { before: string; text: string; after: string } {
  const [open, close] = [value.indexOf('"'), value.lastIndexOf('"')];
  if (close <= open) throw expected("a text in quotation marks", value);
  return {
    before: value.slice(0, open),
    text: textOf(value.slice(open + 1, close)),
    after: value.slice(close + 1),
  };
}

/** Vendors pad their texts, and a few leave out the quotation marks. */
export const textOf = (value: string): string =>
  printable(value.replaceAll('"', "").replaceAll("\t", " ").trim().slice(0, LONGEST_TEXT));
