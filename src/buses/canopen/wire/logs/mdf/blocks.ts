/** The blocks of an MDF 4 file. Each has a type, links to other blocks, and fields. */
import { UsageError } from "../../../../../base/errors.js";
import { quote, alternatives } from "../../../../../base/text.js";
import { checkBlockSize } from "../../../../../capture/records.js";
import type { SeekableFile } from "../format.js";

export const HEAD_SIZE = 24;
const MOST_BLOCKS = 1_000_000;
/** The fields of a block that are read all lie within so many bytes, but for tables and texts. */
const LEAST_FIELDS = 32;
const LONGEST_NAME = 256;

export interface Head {
  readonly at: number;
  readonly type: string;
  readonly size: number;
  readonly linkCount: number;
}

export interface Block extends Head {
  /** 0 links to nothing. */
  readonly links: readonly number[];
  readonly fields: Buffer;
}

/** A link leads beyond the end of the file. */
export class CutOff extends Error {}

export const uint64At = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) + 2 ** 32 * bytes.readUInt32LE(at + 4);

export class Blocks {
  /** Something was found to be missing at the end. */
  isCut = false;
  /** Where the blocks begin that have been linked to so far. */
  private readonly starts = new Set<number>();
  private visits = 0;

  constructor(readonly file: SeekableFile) {}

  bytes(at: number, length: number): Buffer {
    if (at + length > this.file.size) throw new CutOff();
    const bytes = this.file.read(at, length);
    if (bytes.length < length) throw new CutOff();
    return Buffer.from(bytes.buffer, bytes.byteOffset, length);
  }

  /** @param types What it may be; with none given, anything. */
  head(at: number, ...types: string[]): Head {
    this.visit(1);
    const bytes = this.bytes(at, HEAD_SIZE);
    const [mark, type] = [bytes.toString("latin1", 0, 2), bytes.toString("latin1", 2, 4)];
    if (mark !== "##" || (types.length > 0 && !types.includes(type)))
      throw new UsageError(
        `a link leads to ${quote(mark + type)} at byte ${at}, expected a block ${alternatives(types)}`.trim(),
      );
    return { at, type, size: uint64At(bytes, 8), linkCount: uint64At(bytes, 16) };
  }

  block(at: number, ...types: string[]): Block {
    const head = this.head(at, ...types);
    checkBlockSize(head.size, HEAD_SIZE + 8 * head.linkCount);
    this.visit(head.size >> 10);
    const body = this.bytes(at + HEAD_SIZE, head.size - HEAD_SIZE);
    const links = Array.from({ length: head.linkCount }, (_, i) => uint64At(body, 8 * i));
    for (const link of links) this.starts.add(link);
    const fields = body.subarray(8 * links.length);
    return {
      ...head,
      links,
      fields: fields.length < LEAST_FIELDS ? Buffer.concat([fields], LEAST_FIELDS) : fields,
    };
  }

  /** A list, in which each block's first link is to the next. */
  *list(first: number | undefined, type: string, seen = new Set<number>()): Generator<Block> {
    for (let at = first; at;) {
      if (seen.has(at)) throw new UsageError(`its links form a circle at the ${type} block at byte ${at}`);
      seen.add(at);
      const block = this.block(at, type);
      yield block;
      at = block.links[0];
    }
  }

  text(at: number | undefined): string {
    const text = at ? this.block(at, "TX", "MD").fields.toString("utf8", 0, LONGEST_NAME) : "";
    return text.split("\0", 1)[0] ?? "";
  }

  /** Where a block ends whose length was never written. */
  startAfter(at: number): number {
    let end = this.file.size;
    for (const start of this.starts) if (start > at && start < end) end = start;
    return end;
  }

  /** Gives `undefined` if the file ends before all that `read` needs. */
  unlessCut<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof CutOff)) throw error;
      this.isCut = true;
      return undefined;
    }
  }

  /** Blocks may be shared, so a small file could keep a reader busy without any circle. */
  private visit(count: number): void {
    if ((this.visits += count) > MOST_BLOCKS)
      throw new UsageError(`it links to more than the limit of ${MOST_BLOCKS} blocks`);
  }
}
