/** How values look in a state file. This is part of the state format, so it may only grow. */
import { bytesToHex, hex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import type { Value } from "../../../../base/value.js";
import type { Json } from "../../../../storage/store.js";
import { CAN_ID_MASK } from "../protocol.js";
import { indexOf, subIndexOf } from "./address.js";
import { represent, sameValue } from "./data-types.js";
import { isNodeRelative } from "./declaration.js";
import type { Entry } from "./entry.js";

export function keyOf({ address }: Entry): string {
  return `${hex(indexOf(address), 4)}:${hex(subIndexOf(address), 2)}`;
}

export function toStored(entry: Entry, value: Value, nodeId: number): Json {
  if (value instanceof Uint8Array) return bytesToHex(value);
  if (typeof value === "string") return value;
  if (typeof value === "bigint" || !Number.isFinite(value)) return String(value);
  // A COB-ID that still has its predefined identifier follows the node-ID, whatever its flags.
  const predefined = [entry.declaration.default, entry.declaration.configured].some(
    (declared) => isNodeRelative(declared) && ((value ^ (declared.nodeIdPlus + nodeId)) & CAN_ID_MASK) === 0,
  );
  return predefined ? { nodeIdPlus: value - nodeId } : value;
}

/** What "load" leaves: no record, unless the lack of one stands for a DCF's value. */
export function restoredForm(entry: Entry, nodeId: number): Json | undefined {
  const value = entry.defaultFor(nodeId);
  return sameValue(value, entry.deliveredFor(nodeId)) ? undefined : toStored(entry, value, nodeId);
}

/** `undefined` if nothing is stored, or nothing of the entry's type. */
export function fromStored({ type }: Entry, stored: Json | undefined, nodeId: number): Value | undefined {
  if (type.kind === "text") return typeof stored === "string" ? stored : undefined;
  if (type.kind === "bytes")
    return typeof stored === "string" && isHexBytes(stored) ? hexToBytes(stored) : undefined;
  if (isNodeRelative(stored)) return represent(type, stored.nodeIdPlus + nodeId);
  if (typeof stored === "number") return represent(type, stored);
  if (typeof stored !== "string") return undefined;
  if (type.kind === "real") return Number(stored);
  return /^-?\d{1,20}$/.test(stored) ? represent(type, BigInt(stored)) : undefined;
}
