import { ByteSink, writeBigEndian } from "./bytes.js";
import { fromByteString } from "./text.js";

/** Builds a message from the front. Numbers are cut to their width, and go high byte first unless it is told otherwise. */
export class ByteWriter {
  private readonly sink = new ByteSink();

  constructor(private readonly littleEndian = false) {}

  get length(): number {
    return this.sink.length;
  }

  u8(...values: number[]): this {
    return this.bytes(Uint8Array.from(values));
  }

  u16(...values: number[]): this {
    return this.integers(2, values);
  }

  u32(...values: (number | bigint)[]): this {
    return this.integers(4, values);
  }

  integers(size: number, values: readonly (number | bigint)[]): this {
    const bytes = new Uint8Array(size * values.length);
    values.forEach((value, index) => {
      writeBigEndian(bytes, size * index, size, value);
      if (this.littleEndian) bytes.subarray(size * index, size * (index + 1)).reverse();
    });
    return this.bytes(bytes);
  }

  bytes(...parts: Uint8Array[]): this {
    for (const part of parts) this.sink.append(part);
    return this;
  }

  /** One byte for each character. With a width it is cut, or filled with spaces. */
  text(text: string, width = text.length): this {
    return this.bytes(fromByteString(text.padEnd(width).slice(0, width)));
  }

  zeros(count: number): this {
    return this.bytes(new Uint8Array(Math.max(0, count)));
  }

  finish(): Uint8Array {
    return this.sink.toBytes();
  }
}
