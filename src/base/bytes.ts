/** Reads up to four bytes, least significant first. Bytes past the end count as 0. */
export function readUint(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let i = size - 1; i >= 0; i--) value = (value << 8) | (bytes[offset + i] ?? 0);
  return value >>> 0;
}

/** Writes the low `size` bytes of the two's complement of `value`, up to four, least significant first. */
export function writeUint(bytes: Uint8Array, offset: number, size: number, value: number): void {
  for (let i = 0; i < size; i++) bytes[offset + i] = value >> (8 * i);
}

/** Reads up to six bytes, most significant first. Bytes past the end count as 0. */
export function readBigEndian(bytes: Uint8Array, offset = 0, size = bytes.length - offset): number {
  let value = 0;
  for (let i = 0; i < size; i++) value = 256 * value + (bytes[offset + i] ?? 0);
  return value;
}

/** As `readBigEndian` of two bytes, for what is read of every frame. */
export const bigU16At = (bytes: Uint8Array, offset: number): number =>
  ((bytes[offset] ?? 0) << 8) | (bytes[offset + 1] ?? 0);

/** Writes the low `size` bytes of the two's complement of `value`, most significant first. */
export function writeBigEndian(
  bytes: Uint8Array,
  offset: number,
  size: number,
  value: number | bigint,
): void {
  if (size > 4) {
    writeBigEndian(bytes, offset, size - 4, BigInt(value) >> 32n);
    return writeBigEndian(bytes, offset + size - 4, 4, value);
  }
  const low = typeof value === "bigint" ? Number(BigInt.asUintN(32, value)) : value;
  for (let i = 0; i < size; i++) bytes[offset + i] = low >> (8 * (size - 1 - i));
}

/** Splits bytes into pieces of at most `size`. Empty input gives one empty piece. */
export function pieces(bytes: Uint8Array, size: number): Uint8Array[] {
  if (bytes.length <= size) return [bytes];
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** The sum of the bits whose condition holds. */
export function bitsIf(...bits: (readonly [bit: number, condition: boolean])[]): number {
  return bits.reduce((sum, [bit, condition]) => (condition ? sum | bit : sum), 0) >>> 0;
}

/** The names of the bits that are set. */
export function namesOf(bits: Readonly<Record<string, number>>, value: number): string[] {
  return Object.entries(bits).flatMap(([name, bit]) => (value & bit ? name : []));
}

export function byteAt(bytes: Uint8Array, offset: number): number {
  return bytes[offset] ?? 0;
}

/** Collects bytes in amortised linear time. */
export class ByteSink {
  length = 0;
  private buffer = scratch(256);

  append(bytes: Uint8Array): void {
    const start = this.grow(bytes.length);
    this.buffer.set(bytes, start);
  }

  /** Appends the low `size` bytes of the two's complement of `value`. */
  appendInteger(size: number, value: number | bigint, littleEndian: boolean): void {
    const start = this.grow(size);
    if (littleEndian && size <= 4 && typeof value === "number")
      return writeUint(this.buffer, start, size, value);
    writeBigEndian(this.buffer, start, size, value);
    if (littleEndian) this.buffer.subarray(start, this.length).reverse();
  }

  toBytes(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  /** Returns where the new room begins. */
  private grow(size: number): number {
    const start = this.length;
    this.length += size;
    if (this.length > this.buffer.length) {
      const larger = scratch(2 * this.length);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    return start;
  }
}

/** The buffer is not cleared. It comes from Node's pool, as an allocation of its own costs more than a whole message. */
function scratch(size: number): Uint8Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(size);
  return new Uint8Array(buffer, byteOffset, size);
}

/** A sentence for each of a word's named bits, so that none can be declared without one. */
export type Meanings<Bits> = Readonly<Record<keyof Bits, string>>;
