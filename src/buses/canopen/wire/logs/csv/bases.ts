/** Whether a table's identifiers and bytes are hexadecimal or decimal. */
import { quote } from "../../../../../base/text.js";
import { MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../../frame.js";
import { wholeIn } from "../fields.js";
import type { Column } from "./header.js";
import type { Remark } from "./times.js";

export type Base = 10 | 16;

const MARKED = /^(?:0x|\$|16#)([\da-f]+)$|^([\da-f]+)h$/i;
/** No tool fills a decimal number up with zeros to two digits, or an identifier at all. */
const HEX_BYTE = /^(0[\da-f]|[\da-f]?[a-f]|[a-f]\d|([\da-f]{2}){2,})$/i;
const HEX_ID = /^(0[\da-f]+|\d*[a-f][\da-f]*)$/i;
const DECIMAL_BYTE = /^[0-2]\d\d$/;

/** A number that says it is hexadecimal is that, whatever the others are. */
export function numberOf(word: string, base: Base): number {
  const plain = wholeIn(word, base);
  if (plain >= 0) return plain;
  const [, prefixed, suffixed] = MARKED.exec(word) ?? [];
  return wholeIn(prefixed ?? suffixed, 16);
}

export interface Numbers {
  readonly column: Column;
  /** Those of the first rows. */
  readonly words: readonly string[];
}

/** @param standard The identifiers that their rows do not mark as long. */
export function basesOf(
  ids: Numbers,
  standard: readonly string[],
  bytes: Numbers,
  remark: Remark,
): { readonly id: Base; readonly byte: Base } {
  const some = (words: readonly string[], pattern: RegExp): boolean =>
    words.some((word) => pattern.test(word));
  const isTooLarge = (word: string): boolean => /^\d+$/.test(word) && wholeIn(word, 16) > MAX_EXTENDED_ID;
  const shownId = some(ids.words, HEX_ID) ? 16 : ids.words.some(isTooLarge) ? 10 : undefined;
  const shownByte = some(bytes.words, HEX_BYTE) ? 16 : some(bytes.words, DECIMAL_BYTE) ? 10 : undefined;
  const [id, byte] = [statedBase(ids.column) ?? shownId, statedBase(bytes.column) ?? shownByte];
  const fitsOnlyDecimal = (word: string): boolean =>
    wholeIn(word, 16) > MAX_STANDARD_ID && wholeIn(word, 10) <= MAX_STANDARD_ID;
  const likelyId = id ?? (standard.some(fitsOnlyDecimal) ? 10 : (byte ?? 16));
  const presume = ({ column, words }: Numbers, what: string, base: Base): Base => {
    const [taken, other] = base === 16 ? ["hexadecimal", "dec"] : ["decimal", "hex"];
    if (words.some((word) => wholeIn(word, 10) > 9))
      remark(
        `took the ${what} as ${taken}; if they are not, write ${quote(`${column.title} (${other})`)} in the header`,
      );
    return base;
  };
  return {
    id: id ?? presume(ids, "identifiers", likelyId),
    byte: byte ?? presume(bytes, "data bytes", likelyId),
  };
}

export function statedBase({ notes }: Column): Base | undefined {
  if (notes.some((note) => /^(h|0x|hex.*)$/.test(note))) return 16;
  return notes.some((note) => /^(d|de[cz].*)$/.test(note)) ? 10 : undefined;
}
