/** The records of a data group, or the values of a channel, as one run of bytes, whatever blocks they lie in. */
import { constants, inflateSync } from "node:zlib";
import { messageOf, UsageError } from "../../../../../base/errors.js";
import { checkBlockSize, LARGEST_BLOCK } from "../../../../../capture/records.js";
import { HEAD_SIZE, uint64At, type Blocks } from "./blocks.js";

const WINDOW = 64 * 1024;
const ZIP_FIELDS = 24;
const Zip = { deflate: 0, transposed: 1 };

/** What one block adds to the run. */
interface Part {
  readonly offset: number;
  readonly length: number;
  /** Its place in the file. */
  readonly at: number;
  readonly packed?: { readonly length: number; readonly columns: number };
}

export class Data {
  /** Holds what `seek` was last asked for. */
  bytes: Buffer = Buffer.alloc(0);
  length = 0;
  /** The most that it has to keep unpacked. */
  largestPacked = 0;
  private readonly parts: Part[] = [];
  private bytesOffset = 0;
  private unpacked: { readonly part: Part; readonly bytes: Buffer } | undefined;

  /** @param isOpen The length of the last block was never written. */
  constructor(
    private readonly blocks: Blocks,
    link: number,
    type: "DT" | "SD",
    isOpen: boolean,
  ) {
    const links: number[] = [];
    blocks.unlessCut(() => this.collect(link, type, links));
    blocks.unlessCut(() => links.every((at, i) => this.add(at, type, isOpen && i === links.length - 1)));
  }

  /** Where in `bytes` these lie, or -1 if the run ends before they do. */
  seek(offset: number, length: number): number {
    const at = offset - this.bytesOffset;
    if (at >= 0 && at + length <= this.bytes.length) return at;
    if (offset + length > this.length) return -1;
    const pieces: Buffer[] = [];
    for (let done = 0, i = this.indexOf(offset); done < length; i++) {
      const part = this.parts[i];
      if (!part) return -1;
      const from = offset + done - part.offset;
      const size = Math.min(part.length - from, Math.max(length - done, WINDOW));
      const piece = this.read(part, from, size);
      pieces.push(piece);
      done += piece.length;
      if (piece.length < size && done < length) return -1;
    }
    [this.bytes, this.bytesOffset] = [Buffer.concat(pieces), offset];
    return 0;
  }

  /** The place in the file: of the byte, or of the block that it is packed in. */
  placeOf(offset: number): number {
    const part = this.parts[this.indexOf(offset)];
    return part ? part.at + (part.packed ? 0 : offset - part.offset) : 0;
  }

  private collect(link: number, type: string, links: number[]): void {
    if (!link) return;
    const top = this.blocks.head(link, type, "DZ", "DL", "HL").type;
    if (top === type || top === "DZ") return void links.push(link);
    // The lists of an unfinalised file have room that is not yet used.
    for (const list of this.blocks.list(top === "HL" ? this.blocks.block(link).links[0] : link, "DL"))
      for (const each of list.links.slice(1)) if (each) links.push(each);
    if (new Set(links).size < links.length)
      throw new UsageError(`the list at byte ${link} links to a block twice`);
  }

  /** Returns whether the block is whole. */
  private add(link: number, type: string, isOpen: boolean): boolean {
    const { blocks } = this;
    const head = blocks.head(link, type, "DZ");
    const end = isOpen && head.type === type ? blocks.startAfter(link) : link + head.size;
    const at = link + HEAD_SIZE + (head.type === "DZ" ? ZIP_FIELDS : 0);
    if (end < at) throw new UsageError(`the ${head.type} block at byte ${link} is shorter than its header`);
    const stored = Math.max(0, Math.min(end, blocks.file.size) - at);
    const part = head.type === "DZ" ? this.packedPart(at, stored) : { length: stored };
    this.parts.push({ ...part, offset: this.length, at });
    this.length += part.length;
    blocks.isCut ||= end > blocks.file.size;
    return end <= blocks.file.size;
  }

  private packedPart(at: number, stored: number): Pick<Part, "length" | "packed"> {
    const fields = this.blocks.bytes(at - ZIP_FIELDS, ZIP_FIELDS);
    const [method, length] = [fields.readUInt8(2), uint64At(fields, 8)];
    if (method > Zip.transposed)
      throw new UsageError(
        `the block at byte ${at} is packed by method ${method}, expected deflate (0 or 1)`,
      );
    checkBlockSize(Math.max(length, stored), 0);
    this.largestPacked = Math.max(this.largestPacked, length);
    return {
      length,
      packed: { length: stored, columns: method === Zip.deflate ? 0 : fields.readUInt32LE(4) },
    };
  }

  private indexOf(offset: number): number {
    let [low, high] = [0, this.parts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.parts[middle]?.offset ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private read(part: Part, from: number, size: number): Buffer {
    const { blocks } = this;
    if (!part.packed) return blocks.unlessCut(() => blocks.bytes(part.at + from, size)) ?? Buffer.alloc(0);
    if (this.unpacked?.part !== part) this.unpacked = { part, bytes: this.unpack(part, part.packed) };
    return this.unpacked.bytes.subarray(from, from + size);
  }

  /** Of a block that was cut off it gives what there is, unless that is only some bytes of every record. */
  private unpack({ at, length }: Part, packed: NonNullable<Part["packed"]>): Buffer {
    const isCut = this.blocks.isCut && at + packed.length === this.blocks.file.size;
    let bytes: Buffer;
    try {
      bytes = inflateSync(this.blocks.bytes(at, packed.length), {
        maxOutputLength: LARGEST_BLOCK,
        finishFlush: isCut ? constants.Z_SYNC_FLUSH : constants.Z_FINISH,
        chunkSize: 256 * 1024,
      });
    } catch (cause) {
      throw new UsageError(`the block at byte ${at} cannot be unpacked: ${messageOf(cause)}`);
    }
    if (bytes.length === length) return packed.columns > 1 ? untransposed(bytes, packed.columns) : bytes;
    if (isCut) return bytes.subarray(0, packed.columns > 1 ? 0 : length);
    throw new UsageError(`the block at byte ${at} unpacks to ${bytes.length} bytes, expected ${length}`);
  }
}

/** The first bytes of all records come first, then the second. What fills no whole record stays as it is. */
function untransposed(bytes: Buffer, columns: number): Buffer {
  const [rows, plain] = [Math.floor(bytes.length / columns), Buffer.from(bytes)];
  for (let column = 0, from = 0; from < rows * columns; column++)
    for (let row = 0; row < rows; row++) plain[row * columns + column] = bytes[from++] ?? 0;
  return plain;
}
