import { readUint, writeUint } from "../../../../base/bytes.js";
import { fromByteString, toByteString } from "../../../../base/text.js";
import type { Value } from "../../../../base/value.js";

export interface DataType<T extends Value = Value> {
  /** Its index in the dictionary, which is how an EDS names it. */
  readonly code: number;
  readonly name: string;
  readonly kind: "integer" | "real" | "text" | "bytes";
  /** In bytes, or `undefined` where the length varies. */
  readonly size: number | undefined;
  readonly range?: readonly [bigint, bigint];
  readonly zero: T;
  /** An integer that does not fit is cut to the type's width. */
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
}

function rangeOf(bits: number, signed: boolean): [bigint, bigint] {
  const values = 1n << BigInt(bits);
  return signed ? [-values / 2n, values / 2n - 1n] : [0n, values - 1n];
}

function integerFacts(
  code: number,
  bits: number,
  signed: boolean,
): Omit<DataType, "zero" | "encode" | "decode"> {
  const name = `${signed ? "INTEGER" : "UNSIGNED"}${bits}`;
  return { code, name, kind: "integer", size: bits / 8, range: rangeOf(bits, signed) };
}

function narrow(code: number, bits: number, signed: boolean): DataType<number> {
  const size = bits / 8;
  return {
    ...integerFacts(code, bits, signed),
    zero: 0,
    encode(value) {
      const bytes = new Uint8Array(size);
      writeUint(bytes, 0, size, value);
      return bytes;
    },
    decode(bytes) {
      const value = readUint(bytes, 0, size);
      return signed ? (value << (32 - bits)) >> (32 - bits) : value;
    },
  };
}

function wide(code: number, bits: number, signed: boolean): DataType<bigint> {
  return {
    ...integerFacts(code, bits, signed),
    zero: 0n,
    encode(value) {
      const bytes = new Uint8Array(bits / 8);
      writeUint(bytes, 0, 4, Number(BigInt.asUintN(32, value)));
      writeUint(bytes, 4, bits / 8 - 4, Number(BigInt.asUintN(32, value >> 32n)));
      return bytes;
    },
    decode(bytes) {
      const value = (BigInt(readUint(bytes, 4, bits / 8 - 4)) << 32n) | BigInt(readUint(bytes, 0, 4));
      return signed ? BigInt.asIntN(bits, value) : value;
    },
  };
}

function real(code: number, bits: 32 | 64): DataType<number> {
  const view = new DataView(new ArrayBuffer(bits / 8));
  const viewed = new Uint8Array(view.buffer);
  return {
    code,
    name: `REAL${bits}`,
    kind: "real",
    size: bits / 8,
    zero: 0,
    encode(value) {
      view[`setFloat${bits}`](0, value, true);
      return viewed.slice();
    },
    decode(bytes) {
      viewed.set(bytes);
      return view[`getFloat${bits}`](0, true);
    },
  };
}

function octets(code: number, name: string): DataType<Uint8Array> {
  const same = (bytes: Uint8Array): Uint8Array => bytes;
  return { code, name, kind: "bytes", size: undefined, zero: new Uint8Array(), encode: same, decode: same };
}

export const i8 = narrow(0x02, 8, true);
export const i16 = narrow(0x03, 16, true);
export const i32 = narrow(0x04, 32, true);
export const u8 = narrow(0x05, 8, false);
export const u16 = narrow(0x06, 16, false);
export const u32 = narrow(0x07, 32, false);
const i64 = wide(0x15, 64, true);
export const u64 = wide(0x1b, 64, false);
export const real64 = real(0x11, 64);
export const domain = octets(0x0f, "DOMAIN");

/** Its values are byte strings. A NUL ends it, as masters pad strings with them. */
export const visibleString: DataType<string> = {
  code: 0x09,
  name: "VISIBLE_STRING",
  kind: "text",
  size: undefined,
  zero: "",
  encode: fromByteString,
  decode(bytes) {
    const end = bytes.indexOf(0);
    return toByteString(end < 0 ? bytes : bytes.subarray(0, end));
  },
};

const ALL: readonly DataType[] = [
  { ...u8, code: 0x01, name: "BOOLEAN", range: [0n, 1n] },
  ...[i8, i16, i32, i64, u8, u16, u32, u64, real(0x08, 32), real64, visibleString, domain],
  octets(0x0a, "OCTET_STRING"),
  octets(0x0b, "UNICODE_STRING"),
  { ...wide(0x0c, 48, false), name: "TIME_OF_DAY" },
  { ...wide(0x0d, 48, false), name: "TIME_DIFFERENCE" },
  narrow(0x10, 24, true),
  narrow(0x16, 24, false),
  ...[40, 48, 56].flatMap((bits, i) => [wide(0x12 + i, bits, true), wide(0x18 + i, bits, false)]),
];

export function dataTypeOf(codeOrName: number | string): DataType | undefined {
  return ALL.find(({ code, name }) => code === codeOrName || name === codeOrName);
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

export function sameValue(a: Value, b: Value): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array)
    return a.length === b.length && a.every((byte, i) => byte === b[i]);
  return Object.is(a, b) || a === b;
}

/** The same number in the representation that `type` uses. */
export function represent(type: DataType, value: number | bigint): number | bigint {
  return typeof type.zero === "bigint"
    ? BigInt(typeof value === "number" ? Math.trunc(value) : value)
    : Number(value);
}
