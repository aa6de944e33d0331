/** The names, requests and values of PROFIdrive's base mode parameter access, as each side and a trace read them. */
import type { ByteReader } from "../../../base/byte-reader.js";
import { at } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import { toByteString } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import { Pnu, TYPES_OF_PNUS } from "./encoder-profile.js";
import { Asks, Format, FORMAT_SIZES, PNU_TYPES, PnuError } from "./profidrive.js";
import { floatOf } from "./record.js";

const REFUSALS: Readonly<Record<number, string>> = {
  [PnuError.noSuchParameter]: "no such parameter",
  [PnuError.readOnly]: "it is read-only or protected",
  [PnuError.limits]: "the value is beyond its limits",
  [PnuError.subIndex]: "no such element",
  [PnuError.noArray]: "it is no array",
  [PnuError.type]: "wrong data type",
  [PnuError.notNow]: "not in the present state",
  [PnuError.notListed]: "the value is not allowed",
};

/** Values as their bits, without a sign. */
export interface PnuValues {
  readonly format: number;
  readonly size: number;
  readonly values: readonly bigint[];
}

/** Integer8, Integer16, Integer32 and Integer64. */
export const SIGNED_FORMATS = [0x02, 0x03, PNU_TYPES.i32.format, PNU_TYPES.i64.format];
const VISIBLE_STRING = 0x09;
const FIRST_SIZE_FORMAT = 0x41;

export interface PnuName {
  readonly number: number;
  readonly subIndex: number | undefined;
}

/** Such as 65000, or 65001:8. */
export function toPnuName(name: string): PnuName | undefined {
  const [, number, subIndex] = /^(\d+)(?::(\d+))?$/.exec(name) ?? [];
  if (number === undefined) return undefined;
  return at(`PNU ${name}`, () => ({
    number: parseInteger(number, 1, 0xffff),
    subIndex: subIndex === undefined ? undefined : parseInteger(subIndex, 0, 0xffff),
  }));
}

export interface PnuAddress {
  readonly attribute: number;
  readonly elements: number;
  readonly number: number;
  readonly subIndex: number;
}

export interface PnuRequest {
  readonly reference: number;
  readonly asks: number;
  readonly axis: number;
  readonly addresses: readonly PnuAddress[];
  /** A write has one entry for each address. */
  readonly given: readonly PnuValues[];
}

export function decodePnuRequest(reader: ByteReader): PnuRequest {
  const [reference, asks, axis, count] = [reader.u8(), reader.u8(), reader.u8(), reader.u8()];
  const addresses = sequence(1, count).map(() => ({
    attribute: reader.u8(),
    elements: reader.u8(),
    number: reader.u16(),
    subIndex: reader.u16(),
  }));
  const given = asks === Asks.write ? addresses.map(() => readPnuValues(reader)) : [];
  return { reference, asks, axis, addresses, given };
}

/** A format that is not known has values of no size. */
export function readPnuValues(reader: ByteReader): PnuValues {
  const [format, count] = [reader.skip(reader.offset % 2).u8(), reader.u8()];
  const size = format === Format.error ? 2 : (FORMAT_SIZES.get(format) ?? 0);
  return { format, size, values: sequence(1, count).map(() => reader.bigint(size)) };
}

export function formatOf(number: number, { format, size }: PnuValues): number {
  const known = TYPES_OF_PNUS[number];
  return format >= FIRST_SIZE_FORMAT && known && PNU_TYPES[known].size === size
    ? PNU_TYPES[known].format
    : format;
}

export function valueOf(number: number, read: PnuValues): Value {
  const [format, [bits = 0n]] = [formatOf(number, read), read.values];
  if (format === PNU_TYPES.octets.format || format === VISIBLE_STRING || read.values.length !== 1) {
    const bytes = Uint8Array.from(read.values, Number);
    return format === VISIBLE_STRING || number === Pnu.stationName ? toByteString(bytes) : bytes;
  }
  if (format === PNU_TYPES.f32.format) return floatOf(Number(bits));
  const value = SIGNED_FORMATS.includes(format) ? BigInt.asIntN(8 * read.size, bits) : bits;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export const describePnuError = (code: number): string =>
  `error ${hex(code, 2)}h${REFUSALS[code] ? ` (${REFUSALS[code]})` : ""}`;
