import { UsageError } from "./errors.js";
import { hexToBytes, isHexBytes } from "./hex.js";
import { alternatives, quote } from "./text.js";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INTEGER = /^([+-]?)(?:0x([0-9a-f]{1,32})|([0-9a-f]{1,32})h|(\d{1,40})(?:\.0+)?)$/i;
const MILLISECONDS_PER_UNIT = new Map([
  ["us", 0.001],
  ["ms", 1],
  ["s", 1000],
  ["min", 60_000],
  ["h", 3_600_000],
]);
const LONGEST_DURATION_MS = 366 * 24 * 3_600_000;

/** Stricter than `Number`, which takes "", "0x10" and "Infinity". */
export function toDecimal(text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Decimal, or hexadecimal as `0x1F` or `1Fh`. */
export function toInteger(text: string): bigint | undefined {
  const [, sign, prefixed, suffixed, decimal] = INTEGER.exec(text) ?? [];
  if (sign === undefined) return undefined;
  const magnitude = BigInt(decimal ?? `0x${prefixed ?? suffixed}`);
  return sign === "-" ? -magnitude : magnitude;
}

/** How a value from a flag, a file or a caller looks in a message. */
export function shown(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (value === undefined || value === null) return "nothing";
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") return `${value}`;
  return Array.isArray(value) ? "a list" : "a map";
}

export function expected(what: string, value: unknown): UsageError {
  return new UsageError(`expected ${what}, got ${shown(value)}`);
}

export function parseNumber(value: unknown, min: number, max: number): number {
  const number = typeof value === "string" ? toDecimal(value.trim()) : value;
  if (typeof number === "number" && number >= min && number <= max) return number;
  throw expected(`a number from ${min} to ${max}`, value);
}

export function parseInteger(value: unknown, min: number, max: number): number {
  const number = typeof value === "string" ? Number(toInteger(value.trim())) : value;
  if (typeof number === "number" && Number.isInteger(number) && number >= min && number <= max) return number;
  throw expected(`a whole number from ${min} to ${max}`, value);
}

/** Parses a code, which is hexadecimal with or without `0x` or `h`. */
export function parseHex(value: unknown, digits: number): number {
  const [, text] = typeof value === "string" ? (/^(?:0x)?([0-9a-f]+)h?$/i.exec(value) ?? []) : [];
  const number = text === undefined ? value : parseInt(text, 16);
  if (typeof number === "number" && Number.isInteger(number) && number >= 0 && number < 16 ** digits)
    return number;
  throw expected(`a code of up to ${digits} hexadecimal digits`, value);
}

export function parseText(value: unknown): string {
  if (typeof value === "string" && value !== "") return value;
  throw expected("a text", value);
}

export function parseChoice<T extends string | number>(value: unknown, choices: readonly T[]): T {
  const text = typeof value === "string" || typeof value === "number" ? `${value}`.trim().toLowerCase() : "";
  const choice = choices.find((candidate) => `${candidate}`.toLowerCase() === text);
  if (choice === undefined) throw expected(alternatives(choices), value);
  return choice;
}

export function parseBoolean(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value === "string" && /^(true|yes|on)$/i.test(value.trim())) return true;
  if (typeof value === "string" && /^(false|no|off)$/i.test(value.trim())) return false;
  throw expected("true or false", value);
}

/** A time with its unit, such as `250ms`, in milliseconds. A number is in milliseconds already. */
export function parseDuration(value: unknown): number {
  if (typeof value === "number") return parseNumber(value, 0, LONGEST_DURATION_MS);
  const text = typeof value === "string" ? value : undefined;
  const [, amount = "", unit = ""] = /^([\d.]+)([a-z]+)$/.exec(text?.toLowerCase() ?? "") ?? [];
  const milliseconds = (toDecimal(amount) ?? NaN) * (MILLISECONDS_PER_UNIT.get(unit) ?? NaN);
  if (milliseconds <= LONGEST_DURATION_MS) return milliseconds;
  throw expected("a time such as 500us, 250ms, 2s, 5min or 1h, up to a year", value);
}

/** A frame that the library was given: its bytes, or those in hexadecimal. */
export function parseBytes(frame: unknown): Uint8Array {
  if (frame instanceof Uint8Array) return Uint8Array.from(frame);
  const digits = typeof frame === "string" ? frame.replace(/\s/g, "") : "?";
  if (!isHexBytes(digits)) throw expected("a frame as bytes, or in hexadecimal", frame);
  return hexToBytes(digits);
}
