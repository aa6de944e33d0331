/** Vendors hand a description out in a zip, with pictures and manuals beside it. */
import { unzipSync, type UnzipFileInfo } from "fflate";
import { messageOf, UsageError } from "./errors.js";
import { LARGEST_ZIP } from "./setting.js";
import { alternatives, quote } from "./text.js";

const MOST_ENTRIES = 10_000;
const MOST_NAMED = 8;

export interface Wanted {
  /** Such as "GSDML". */
  readonly what: string;
  readonly name: RegExp;
  readonly largest: number;
  /** Picks one of several that are the same device, as in other languages. It may give none. */
  readonly choose?: (names: readonly string[]) => string | undefined;
}

/** Gives a file that is no zip as it is. `entry` is its name in the zip. */
export function unzipped(
  file: Uint8Array | string,
  { what, name, largest, choose }: Wanted,
): { readonly content: Uint8Array | string; readonly entry?: string } {
  const checkSize = (size: number, limit: number, subject: string): void => {
    if (size > limit) throw new UsageError(`${subject} is larger than ${limit / 2 ** 20} MiB, the limit`);
  };
  if (typeof file === "string" || !isZip(file))
    return (checkSize(file.length, largest, `the ${what}`), { content: file });
  checkSize(file.length, LARGEST_ZIP, "the zip");
  const entries: UnzipFileInfo[] = [];
  let count = 0;
  read(file, (each) => {
    if (++count > MOST_ENTRIES)
      throw new UsageError(`the zip has more than ${MOST_ENTRIES} files, the limit`);
    // A Mac adds a file of its own for each.
    if (name.test(each.name) && !/(^|\/)(__MACOSX\/|\._)/.test(each.name)) entries.push(each);
    return false;
  });
  const names = entries.map((each) => each.name);
  const entry = names.length === 1 ? names[0] : names.length > 1 ? choose?.(names) : undefined;
  if (entry === undefined)
    throw new UsageError(
      names.length === 0
        ? `the zip holds no ${what}`
        : `the zip holds several; unpack it, and give ${alternatives(names.slice(0, MOST_NAMED).map(quote))}`,
    );
  // The library makes room for the size that is stated, and for no more.
  for (const each of entries) if (each.name === entry) checkSize(each.originalSize, largest, quote(entry));
  return { content: read(file, (each) => each.name === entry)[entry] ?? new Uint8Array(), entry };
}

const isZip = (bytes: Uint8Array): boolean => [0x50, 0x4b, 3, 4].every((byte, i) => bytes[i] === byte);

function read(file: Uint8Array, filter: (entry: UnzipFileInfo) => boolean): Record<string, Uint8Array> {
  try {
    return unzipSync(file, { filter });
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`the zip cannot be read: ${messageOf(error)}`);
  }
}
