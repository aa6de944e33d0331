/** Values as EDS files spell them. Each function gives `undefined` for a text that is blank or makes no sense. */
import { hexToBytes, isHexBytes } from "../../../base/hex.js";
import { toDecimal, toInteger } from "../../../base/parse.js";
import type { Value } from "../../../base/value.js";
import { represent, u64, type DataType } from "../stack/dictionary/data-types.js";
import { nodeIdPlus, type NodeRelative } from "../stack/dictionary/declaration.js";

const NODE_ID = /^\$?node_?id$/;

export function edsNumber(text: string | undefined): number | undefined {
  const value = integerIn(bare(text ?? ""));
  return value === undefined ? undefined : Number(value);
}

export function edsValue(type: DataType, text: string): Value | NodeRelative | undefined {
  if (type.kind === "text") return text === "" ? undefined : text;
  const number = bare(text);
  if (type.kind === "bytes") return bytesIn(number.replace(/^0x/, ""));
  if (type.kind === "real") return realIn(type, number);
  const terms = number.replace(/^\+/, "").split("+");
  const values = terms.filter((term) => !NODE_ID.test(term)).map(integerIn);
  if (!values.every((value) => value !== undefined)) return undefined;
  const sum = values.reduce((total, value) => total + value, 0n);
  return values.length < terms.length ? nodeIdPlus(Number(BigInt.asUintN(32, sum))) : fitted(type, sum);
}

/** Without a comment behind it, quotes, brackets or spaces. */
function bare(text: string): string {
  return (text.split(/;|\/\//, 1)[0] ?? "").replace(/[\s"()]/g, "").toLowerCase();
}

/** CiA 306: a leading 0 makes a number octal. */
function integerIn(text: string): bigint | undefined {
  if (text === "true" || text === "false") return BigInt(text === "true");
  return /^0[0-7]{1,22}$/.test(text) ? BigInt(`0o${text}`) : toInteger(text);
}

/** Files give -1 as 0xFFFF for a signed type, and 0xFFFF as -1 for an unsigned one. */
function fitted(type: DataType, value: bigint): Value | undefined {
  const bits = 8 * (type.size ?? 0);
  if (value !== BigInt.asUintN(bits, value) && value !== BigInt.asIntN(bits, value)) return undefined;
  return represent(type, type.range?.[0] === 0n ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));
}

function realIn(type: DataType, text: string): Value | undefined {
  const bits = text.startsWith("0x") ? toInteger(text) : undefined;
  return bits === undefined
    ? toDecimal(text.replace(",", "."))
    : type.decode(u64.encode(bits).subarray(0, type.size));
}

function bytesIn(digits: string): Uint8Array | undefined {
  return digits !== "" && isHexBytes(digits) ? hexToBytes(digits) : undefined;
}
