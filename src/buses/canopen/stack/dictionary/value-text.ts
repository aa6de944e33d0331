import { hex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import { expected, toDecimal, toInteger } from "../../../../base/parse.js";
import type { Value } from "../../../../base/value.js";
import { represent, type DataType } from "./data-types.js";

/** Reads a value as a user types it: a number, text, or bytes in hexadecimal. */
export function parseValue(type: DataType, text: string): Value {
  if (type.kind === "text") return text;
  if (type.kind === "bytes") {
    if (isHexBytes(text)) return hexToBytes(text);
    throw expected("bytes in hexadecimal, such as 01FF", text);
  }
  const [min, max] = type.range ?? [-Infinity, Infinity];
  const number = type.kind === "real" ? toDecimal(text) : (toInteger(text) ?? signature(text));
  if (number !== undefined && number >= min && number <= max) return represent(type, number);
  throw expected(type.range ? `a whole number from ${min} to ${max} (${type.name})` : "a number", text);
}

/** The words that 1010h and 1011h want, as the numbers that they are on the bus. */
export const SIGNATURES = { save: 0x65766173, load: 0x64616f6c } as const;

function signature(text: string): number | undefined {
  return text === "save" || text === "load" ? SIGNATURES[text] : undefined;
}

/** The bits of an integer at its type's width, without prefix. */
export function formatBits(type: DataType, value: number | bigint): string {
  const size = type.size ?? 4;
  return hex(BigInt.asUintN(8 * size, BigInt(value)), 2 * size);
}
