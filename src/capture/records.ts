/** What the readers of binary recordings have in common. */
import { byteAt } from "../base/bytes.js";
import { UsageError } from "../base/errors.js";

export interface RecordReader {
  /** Reads the whole records at the front, and returns their size. It throws a `UsageError` at a damaged one. */
  read(bytes: Buffer): number;
  /** Is given what was left at the end. Returns whether the file was whole. */
  finish?(rest: Buffer): boolean;
}

export interface RecordFormat<Sink> {
  readonly name: string;
  /** The first four bytes of such a file, high byte first. */
  readonly magics: readonly number[];
  reader(sink: Sink): RecordReader;
}

/** The limit for a record, and for what a compressed one unpacks to. Vector's are 128 KiB. */
export const LARGEST_BLOCK = 16 * 1024 * 1024;

export function checkBlockSize(size: number, least: number): void {
  if (size < least || size > LARGEST_BLOCK)
    throw new UsageError(
      `a block has ${size} bytes, expected ${least} to the limit of ${LARGEST_BLOCK / 2 ** 20} MiB`,
    );
}

/** Its callers know that the word is there, and a Buffer's own methods would take several times as long. */
export function wordAt(bytes: Uint8Array, at: number, isLittle: boolean): number {
  const a = byteAt(bytes, at),
    b = byteAt(bytes, at + 1),
    c = byteAt(bytes, at + 2),
    d = byteAt(bytes, at + 3);
  return (isLittle ? a | (b << 8) | (c << 16) | (d << 24) : (a << 24) | (b << 16) | (c << 8) | d) >>> 0;
}
