/** What the parts of the decoder share to put a frame in words. */
import { bytesToHex, hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import type { Meaning } from "../../../fieldbus/trace.js";
import type { Station } from "./station.js";

/** A line shows at most so many bytes of a submodule or a record. */
const LONGEST_SHOWN = 32;

/** A frame's meaning without its two stations. The first word of `text` is its service. */
export type Told = Omit<Meaning, "node" | "service"> & { readonly device?: Station };

export const spaced = (key: string): string => kebabCase(key).replaceAll("-", " ");

export function nameIn(codes: Readonly<Record<string, number>>, code: number): string {
  const [name] = Object.entries(codes).find(([, each]) => each === code) ?? [];
  return name ? spaced(name) : `${hex(code, 2)}h`;
}

export function shown(bytes: Uint8Array): string {
  return (
    bytesToHex(bytes.subarray(0, LONGEST_SHOWN)) + (bytes.subarray(LONGEST_SHOWN).some(Boolean) ? "..." : "")
  );
}
