import { readBigEndian } from "../../../../base/bytes.js";
import { UsageError } from "../../../../base/errors.js";
import type { RecordReader } from "../../../../capture/records.js";
import type { BinaryFormat, LinkedFormat, SeekableFile } from "./format.js";
import { BINARY_FORMATS, LINKED_FORMATS } from "./formats.js";
import { TextLog, type TextSink } from "./text-log.js";

const MAGIC_SIZE = 4;
const LONGEST_SIGNATURE = 16;
/** Of a linked format that comes as a stream. */
const MOST_HELD = 256 * 2 ** 20;

/** Reads a recording of any format, piece by piece and, unless the format is linked, in constant memory. */
export class LogReader {
  private text: TextLog | undefined;
  private binary: { readonly format: BinaryFormat; readonly reader: RecordReader } | undefined;
  private linked: { readonly format: LinkedFormat; file?: SeekableFile; isWhole?: boolean } | undefined;
  private pieces: Buffer[] = [];
  private waiting = 0;
  /** With less than this there is no whole record, so that a large one is not joined anew for each piece. */
  private wanted = MAGIC_SIZE;
  private offset = 0;

  constructor(
    private readonly sink: TextSink,
    private readonly mayWait: boolean,
  ) {}

  /** It is `undefined` until enough has been read to tell the format. */
  get format(): string | undefined {
    return (this.binary ?? this.linked ?? this.text)?.format?.name;
  }

  /** What follows a file's name, to say where the reader is. */
  get place(): string {
    return this.binary ? `, after byte ${this.offset}` : this.text?.format ? `:${this.text.line}` : "";
  }

  /** Returns whether the file's format is linked. Then nothing is to be pushed, as `followLinks` reads it in place. */
  open(file: SeekableFile): boolean {
    const format = linkedFormatOf(Buffer.from(file.read(0, LONGEST_SIGNATURE)));
    this.linked = format && { format, file };
    return format !== undefined;
  }

  push(piece: Buffer): void {
    if (this.text) return this.text.push(piece);
    this.pieces.push(piece);
    this.waiting += piece.length;
    if (!this.linked && this.waiting >= this.wanted) this.readPieces(false);
    if (this.linked && this.waiting > MOST_HELD)
      throw new UsageError(
        `from a pipe or gzip, ${this.format} is held in memory, up to ${MOST_HELD / 2 ** 20} MiB; save it as a plain file, and name that`,
      );
  }

  /** Reads a linked format in steps, once all of it is there. For any other there is nothing to do. */
  *followLinks(): Generator<void> {
    const { linked } = this;
    if (!linked || linked.isWhole !== undefined) return;
    const held = Buffer.concat(this.pieces.splice(0));
    const file = linked.file ?? { size: held.length, read: (at, length) => held.subarray(at, at + length) };
    linked.isWhole = yield* linked.format.read(file, this.sink);
  }

  /** Returns whether the recording was whole. */
  finish(wasCut = false): boolean {
    if (this.linked) {
      Array.from(this.followLinks());
      return this.linked.isWhole === true && !wasCut;
    }
    const rest = this.text ? Buffer.alloc(0) : this.readPieces(true);
    return (this.text?.finish(wasCut) ?? this.binary?.reader.finish?.(rest) ?? rest.length === 0) && !wasCut;
  }

  private readPieces(isAll: boolean): Buffer {
    let bytes = Buffer.concat(this.pieces);
    const reader = this.binary?.reader ?? this.choose(bytes, isAll);
    for (let used = -1; reader && used !== 0; bytes = bytes.subarray(used))
      this.offset += used = reader.read(bytes);
    [this.pieces, this.waiting] = [[bytes], bytes.length];
    this.wanted = bytes.length > 256 * 1024 ? 2 * bytes.length : 0;
    return bytes;
  }

  private choose(start: Buffer, isAll: boolean): RecordReader | undefined {
    const format = BINARY_FORMATS.find(({ magics }) => magics.includes(readBigEndian(start, 0, MAGIC_SIZE)));
    if (format) return (this.binary = { format, reader: format.reader(this.sink) }).reader;
    const linked = linkedFormatOf(start);
    if (linked) this.linked = { format: linked };
    else if (isAll || !mayBecomeLinked(start)) (this.text = new TextLog(this.sink, this.mayWait)).push(start);
    return undefined;
  }
}

function linkedFormatOf(start: Buffer): LinkedFormat | undefined {
  const text = start.toString("latin1", 0, LONGEST_SIGNATURE);
  return LINKED_FORMATS.find(({ signatures }) => signatures.some((each) => text.startsWith(each)));
}

function mayBecomeLinked(start: Buffer): boolean {
  const text = start.toString("latin1", 0, LONGEST_SIGNATURE);
  return LINKED_FORMATS.some(({ signatures }) => signatures.some((each) => each.startsWith(text)));
}
