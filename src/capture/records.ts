/** What the readers of binary recordings have in common. */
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

export const wordAt = (bytes: Buffer, at: number, isLittle: boolean): number =>
  isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
