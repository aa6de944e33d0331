import { crc32 } from "../base/crc.js";
import { UsageError } from "../base/errors.js";
import { hex } from "../base/hex.js";
import { decodeText, quote } from "../base/text.js";
import type { Records } from "./store.js";

const STATE_FORMAT = 1;

export function encodeState(device: string, records: Records): string {
  return `${JSON.stringify({ format: STATE_FORMAT, device, checksum: checksumOf(device, records), records }, null, 2)}\n`;
}

/** Returns `undefined` for a damaged file, and throws a `UsageError` for a sound one that is not ours to use. */
export function decodeState(content: Uint8Array, expectedDevice: string): Records | undefined {
  const { format, device, checksum, records } = parseObject(decodeText(content));
  if (typeof format === "number" && Number.isInteger(format) && format > STATE_FORMAT) {
    throw new UsageError(
      `it has state format ${format}, and this release reads up to ${STATE_FORMAT}; update vencoder, or use another --state folder`,
    );
  }
  if (format !== STATE_FORMAT || typeof device !== "string" || !isObject(records)) return undefined;
  if (checksum !== checksumOf(device, records)) return undefined;
  if (device !== expectedDevice) {
    throw new UsageError(
      `it holds the state of another model, ${quote(device)}, and this node is ${quote(expectedDevice)}; use another --state folder`,
    );
  }
  return records as Records;
}

/** Taken over the values rather than the bytes, so that a change of line ends or indentation does no harm. */
function checksumOf(device: string, records: object): string {
  try {
    return hex(crc32(new TextEncoder().encode(JSON.stringify([device, records]))), 8);
  } catch {
    return "too deeply nested";
  }
}

function parseObject(text: string): Record<string, unknown> {
  try {
    const parsed: unknown = JSON.parse(text);
    return isObject(parsed) ? parsed : {};
  } catch {
    return {};
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
