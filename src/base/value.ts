import { bytesToHex } from "./hex.js";
import { printable, readableText } from "./text.js";

const LONGEST_SHOWN = 64;

export type Value = number | bigint | string | Uint8Array;

/** A value for people to read, cut short if it is long, and safe for a terminal. */
export function formatValue(value: Value): string {
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  const more = value.length > LONGEST_SHOWN ? `... (${value.length} bytes)` : "";
  const start = (typeof value === "string" ? readableText(value) : value).slice(0, LONGEST_SHOWN);
  return typeof start === "string" ? `"${printable(start)}"${more}` : `${bytesToHex(start)}${more}`;
}
