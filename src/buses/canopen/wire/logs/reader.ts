import { readBigEndian } from "../../../../base/bytes.js";
import type { RecordReader } from "../../../../capture/records.js";
import type { BinaryFormat } from "./format.js";
import { BINARY_FORMATS } from "./formats.js";
import { TextLog, type TextSink } from "./text-log.js";

const MAGIC_SIZE = 4;

/** Reads a recording of any format, piece by piece and in constant memory. */
export class LogReader {
  private text: TextLog | undefined;
  private binary: { readonly format: BinaryFormat; readonly reader: RecordReader } | undefined;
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
    return (this.binary ?? this.text)?.format?.name;
  }

  /** What follows a file's name, to say where the reader is. */
  get place(): string {
    return this.binary ? `, after byte ${this.offset}` : this.text?.format ? `:${this.text.line}` : "";
  }

  push(piece: Buffer): void {
    if (this.text) return this.text.push(piece);
    this.pieces.push(piece);
    if ((this.waiting += piece.length) >= this.wanted) this.readPieces();
  }

  /** Returns whether the recording was whole. */
  finish(wasCut = false): boolean {
    const rest = this.text ? Buffer.alloc(0) : this.readPieces();
    return (this.text?.finish(wasCut) ?? this.binary?.reader.finish?.(rest) ?? rest.length === 0) && !wasCut;
  }

  private readPieces(): Buffer {
    let bytes = Buffer.concat(this.pieces);
    const reader = this.binary?.reader ?? this.choose(bytes);
    for (let used = -1; reader && used !== 0; bytes = bytes.subarray(used))
      this.offset += used = reader.read(bytes);
    [this.pieces, this.waiting] = [[bytes], bytes.length];
    this.wanted = bytes.length > 256 * 1024 ? 2 * bytes.length : 0;
    return bytes;
  }

  private choose(start: Buffer): RecordReader | undefined {
    const format = BINARY_FORMATS.find(({ magics }) => magics.includes(readBigEndian(start, 0, MAGIC_SIZE)));
    if (format) return (this.binary = { format, reader: format.reader(this.sink) }).reader;
    (this.text = new TextLog(this.sink, this.mayWait)).push(start);
    return undefined;
  }
}
