/** How a parameter record is declared. The device, the GSDML, the reference and the panel read these. */
import { byteAt, readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import { alternatives } from "../../../base/text.js";

/** `words` is a number of 64 bits whose low word comes first. */
export type FieldType =
  "bits" | "u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32" | "i64" | "f32" | "words";

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly offset: number;
  /** A field of type `bits` has `width` bits, from `bit` upwards. */
  readonly bit?: number;
  readonly width?: number;
  readonly default: number;
  readonly limits?: readonly [number, number];
  /** In place of `limits`, where the allowed values have gaps. */
  readonly ranges?: readonly (readonly [number, number])[];
  /** The allowed values, each with its text. */
  readonly choices?: Readonly<Record<number, string>>;
  readonly about?: string;
  /** Its name in the other languages of a vendor's file. */
  readonly otherNames?: readonly string[];
  /** The fields of a vendor's record that hold it, the most significant first. Its own place then does not count. */
  readonly carriers?: readonly Field[];
  /** Its values by the vendor's numbers for them, where those differ. */
  readonly codes?: Readonly<Record<number, number>>;
}

export interface RecordLayout<Key extends string = string> {
  readonly index: number;
  readonly name: string;
  readonly size: number;
  /** The bytes that no field covers (default: zeros). */
  readonly initial?: Uint8Array;
  readonly fields: Readonly<Record<Key, Field>>;
}

export type Values<Key extends string> = Record<Key, number>;
type Facts = Omit<Field, "name" | "type" | "offset">;

export const SIZES: Readonly<Record<FieldType, number>> = {
  bits: 1,
  u8: 1,
  u16: 2,
  u32: 4,
  i8: 1,
  i16: 2,
  i32: 4,
  i64: 8,
  u64: 8,
  f32: 4,
  words: 8,
};

export function field(offset: number, name: string, type: FieldType, facts: Facts): Field {
  return { name, type, offset, ...facts };
}

export function bits(offset: number, bit: number, name: string, facts: Facts): Field {
  return { name, type: "bits", offset, bit, width: 1, ...facts };
}

export function fieldsOf<Key extends string>({ fields }: Pick<RecordLayout<Key>, "fields">): [Key, Field][] {
  return Object.entries(fields) as [Key, Field][];
}

export function defaultValues<Key extends string>(layout: RecordLayout<Key>): Values<Key> {
  return Object.fromEntries(fieldsOf(layout).map(([key, each]) => [key, each.default])) as Values<Key>;
}

export const widthOf = ({ type, width = 1 }: Field): number => (type === "bits" ? width : 8 * SIZES[type]);

/** The number whose parts those fields are, the most significant first. */
export function joined(carriers: readonly Field[], partIn: (carrier: Field) => number): number {
  return carriers.reduce((sum, each) => sum * 2 ** widthOf(each) + partIn(each), 0);
}

export const carriedBy = (carriers: readonly Field[], data: Uint8Array): number =>
  joined(carriers, (each) => readField(each, data));

export function decodeRecord<Key extends string>(layout: RecordLayout<Key>, data: Uint8Array): Values<Key> {
  return Object.fromEntries(
    fieldsOf(layout).map(([key, each]) => [key, readField(each, data)]),
  ) as Values<Key>;
}

export function encodeRecord<Key extends string>(layout: RecordLayout<Key>, values: Values<Key>): Uint8Array {
  const data = layout.initial?.slice() ?? new Uint8Array(layout.size);
  for (const [key, each] of fieldsOf(layout)) writeField(each, data, values[key]);
  return data;
}

function readField({ type, offset, bit = 0, width = 1, carriers, codes }: Field, data: Uint8Array): number {
  if (carriers) {
    const number = carriedBy(carriers, data);
    return codes?.[number] ?? number;
  }
  const value = readBigEndian(data, offset, SIZES[type]);
  if (type === "bits") return (value >> bit) & (2 ** width - 1);
  if (type === "words")
    return [6, 4, 2, 0].reduce((sum, word) => 0x10000 * sum + readBigEndian(data, offset + word, 2), 0);
  if (type === "i64")
    return 2 ** 32 * (readBigEndian(data, offset, 4) | 0) + readBigEndian(data, offset + 4, 4);
  const unused = 32 - 8 * SIZES[type];
  return type === "f32" ? floatOf(value) : type.startsWith("i") ? (value << unused) >> unused : value;
}

function writeField(
  { type, offset, bit = 0, width = 1, carriers, codes = {} }: Field,
  data: Uint8Array,
  value: number,
): void {
  if (carriers) {
    let rest = Number(Object.entries(codes).find(([, own]) => own === value)?.[0] ?? value);
    for (const each of [...carriers].reverse()) {
      const count = 2 ** widthOf(each);
      writeField(each, data, each.type === "f32" ? rest : Math.round(rest) % count);
      rest = Math.floor(rest / count);
    }
  } else if (type === "bits")
    data[offset] = (byteAt(data, offset) & ~((2 ** width - 1) << bit)) | (value << bit);
  else if (type !== "words")
    writeBigEndian(data, offset, SIZES[type], type === "f32" ? bitsOfFloat(value) : value);
  else
    for (const word of [0, 1, 2, 3])
      writeBigEndian(data, offset + 2 * word, 2, BigInt(value) >> BigInt(16 * word));
}

export function flawOf(
  { name, limits, ranges = limits && [limits], choices }: Field,
  value: number,
): string | undefined {
  if (choices && !Object.hasOwn(choices, value))
    return `${name} is ${value}, expected ${alternatives(Object.keys(choices))}`;
  if (ranges?.every(([low, high]) => !(value >= low && value <= high)))
    return `${name} is ${value}, expected ${alternatives(ranges.map(([low, high]) => (low === high && !limits ? low : `${low} to ${high}`)))}`;
  return undefined;
}

export function flawAmong<Key extends string>(
  fields: readonly [Key, Field][],
  values: Values<Key>,
): string | undefined {
  return fields.map(([key, each]) => flawOf(each, values[key])).find(Boolean);
}

export const floatOf = (word: number): number => new Float32Array(Uint32Array.of(word).buffer)[0] ?? 0;
export const bitsOfFloat = (value: number): number => new Uint32Array(Float32Array.of(value).buffer)[0] ?? 0;
