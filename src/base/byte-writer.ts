import { ByteSink } from "./bytes.js";
import { fromByteString } from "./text.js";

/** Builds a message from the front. Numbers are cut to their width, and go high byte first unless it is told otherwise. */
export class ByteWriter {
  private readonly sink = new ByteSink();

  constructor(readonly littleEndian = false) {}

  get length(): number {
    return this.sink.length;
  }

  u8(...values: number[]): this {
    return this.integers(1, values);
  }

  u16(...values: number[]): this {
    return this.integers(2, values);
  }

  u32(...values: (number | bigint)[]): this {
    return this.integers(4, values);
  }

  integers(size: number, values: readonly (number | bigint)[]): this {
    for (const value of values) this.sink.appendInteger(size, value, this.littleEndian);
    return this;
  }

  bytes(...parts: Uint8Array[]): this {
    for (const part of parts) this.sink.append(part);
    return this;
  }

  /** Each character becomes one byte. With a width, the text is cut or padded with spaces. */
  text(text: string, width = text.length): this {
    return this.bytes(fromByteString(text.padEnd(width).slice(0, width)));
  }

  zeros(count: number): this {
    return count > 0 ? this.bytes(new Uint8Array(count)) : this;
  }

  /** Pads with zeros until the length plus `before` is a multiple of `size`. */
  align(size: number, before = 0): this {
    return this.zeros((size - ((before + this.length) % size)) % size);
  }

  /** Writes a count of 16 bits, and then each item. */
  list<T>(items: readonly T[], write: (item: T) => unknown): this {
    this.u16(items.length);
    for (const item of items) write(item);
    return this;
  }

  finish(): Uint8Array {
    return this.sink.toBytes();
  }
}

export function joined(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
