import { readBigEndian, readUint } from "./bytes.js";
import { toByteString } from "./text.js";

/** A message ends before what it announces. */
export class Truncated extends Error {}

/** Takes a message apart from the front. Numbers come high byte first, unless it is told otherwise. */
export class ByteReader {
  offset = 0;

  constructor(
    private readonly source: Uint8Array,
    readonly littleEndian = false,
  ) {}

  get left(): number {
    return this.source.length - this.offset;
  }

  u8(): number {
    return this.integer(1);
  }

  u16(): number {
    return this.integer(2);
  }

  u32(): number {
    return this.integer(4);
  }

  /** Reads up to six bytes if big-endian, and up to four if little-endian. */
  integer(size: number): number {
    this.skip(size);
    return (this.littleEndian ? readUint : readBigEndian)(this.source, this.offset - size, size);
  }

  /** Reads any number of bytes, always high byte first. */
  bigint(size: number): bigint {
    return this.bytes(size).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  bytes(size = this.left): Uint8Array {
    this.skip(size);
    return this.source.subarray(this.offset - size, this.offset);
  }

  /** Each byte becomes one character. */
  text(size = this.left): string {
    return toByteString(this.bytes(size));
  }

  /** Reads a count of 16 bits, and then that many items. */
  list<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let count = this.u16(); count > 0; count--) items.push(read());
    return items;
  }

  skip(size: number): this {
    if (size < 0 || size > this.left) throw new Truncated(`it ends after ${this.source.length} bytes`);
    this.offset += size;
    return this;
  }
}

/** Returns `undefined` for a message that is cut off. */
export function unlessTruncated<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Truncated) return undefined;
    throw error;
  }
}
