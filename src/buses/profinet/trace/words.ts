/** What the parts of the decoder share to put a frame in words. */
import { bytesToHex, hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import type { Meaning } from "../../../fieldbus/trace.js";
import type { Place, PlacedSubmodule } from "../stack/application.js";
import type { Iocr } from "../stack/connect-request.js";
import type { Station } from "./station.js";

/** A line shows at most so many bytes of a submodule or a record. */
const LONGEST_SHOWN = 32;

export interface RecordDetails extends Place {
  readonly index: number;
  /** As its header says. A read asks for at most so many bytes. */
  readonly length: number;
  /** The answer to a write has one for each record. */
  readonly status?: number;
}

/** What `decode --json` adds for programs. */
export interface Details {
  /** That of an answer, an acknowledgement or an abort. */
  readonly status?: number;
  readonly iocrs?: readonly (Pick<Iocr, "direction" | "rtClass" | "frameId" | "dataLength"> &
    Record<"cycleMs" | "watchdogMs", number>)[];
  readonly submodules?: readonly PlacedSubmodule[];
  readonly records?: readonly RecordDetails[];
  /** The codes are those of its diagnoses. */
  readonly alarm?: Place & { readonly type: number; readonly codes?: readonly number[] };
}

/** A frame's meaning without its two stations. The first word of `text` is its service. */
export type Told = Omit<Meaning, "node" | "service"> & Details & { readonly device?: Station };

export const spaced = (key: string): string => kebabCase(key).replaceAll("-", " ");

export function nameIn(codes: Readonly<Record<string, number>>, code: number): string {
  const [name] = Object.entries(codes).find(([, each]) => each === code) ?? [];
  return name ? spaced(name) : `${hex(code, 2)}h`;
}

export function shown(bytes: Uint8Array): string {
  const start = bytesToHex(bytes.subarray(0, LONGEST_SHOWN));
  return bytes.length > LONGEST_SHOWN ? `${start}... (${bytes.length} bytes)` : start;
}
