/** A channel: where its value lies in a record, and how the raw value is converted. */
import { UsageError } from "../../../../../base/errors.js";
import { quote } from "../../../../../base/text.js";
import type { Block, Blocks } from "./blocks.js";

export const ChannelType = { variableLength: 1, master: 2, virtualMaster: 3, virtual: 6 };
const DataType = { signed: 2, float: 4, text: 6 };
const Conversion = { linear: 1, rational: 2, formula: 3, interpolated: 4, table: 5, ranges: 6 };

export interface Channel {
  readonly block: Block;
  readonly name: string;
  readonly type: number;
  readonly byteOffset: number;
  /** The bytes of the record that it touches. */
  readonly size: number;
}

/** @param index The record's number in its group, which is the raw value of a virtual channel. */
export type Value = (bytes: Buffer, record: number, index: number) => number;

/** Those of a list, and the members of each that is a structure. */
export function channelsFrom(blocks: Blocks, first: number | undefined): Channel[] {
  const [channels, lists, seen]: [Channel[], (number | undefined)[], Set<number>] = [[], [first], new Set()];
  for (const list of lists)
    for (const block of blocks.list(list, "CN", seen)) {
      const { links, fields } = block;
      channels.push({
        block,
        name: blocks.text(links[2]),
        type: fields.readUInt8(0),
        byteOffset: fields.readUInt32LE(4),
        size: Math.ceil((fields.readUInt8(3) + fields.readUInt32LE(8)) / 8),
      });
      if (links[1] && blocks.head(links[1], "CN", "CA").type === "CN") lists.push(links[1]);
    }
  return channels;
}

export function valueOf(blocks: Blocks, channel: Channel, recordSize: number): Value {
  const isVirtual = channel.type === ChannelType.virtual || channel.type === ChannelType.virtualMaster;
  const raw: Value = isVirtual ? (_bytes, _record, index) => index : rawValueOf(channel, recordSize);
  const link = channel.block.links[4];
  const convert = link ? conversionOf(blocks.block(link, "CC"), channel) : undefined;
  return convert ? (bytes, record, index) => convert(raw(bytes, record, index)) : raw;
}

export function checkPlace(channel: Channel, recordSize: number): void {
  if (channel.byteOffset + channel.size > recordSize)
    throw refusal(channel, `lies beyond its record of ${recordSize} bytes`);
}

/** @param dataType In place of the channel's own, which for one of variable length is that of what its offset leads to. */
export function rawValueOf(
  channel: Channel,
  recordSize: number,
  dataType = channel.block.fields.readUInt8(2),
): Value {
  checkPlace(channel, recordSize);
  const { block, byteOffset, size } = channel;
  const [shift, bits, isLittle] = [
    block.fields.readUInt8(3),
    block.fields.readUInt32LE(8),
    dataType % 2 === 0,
  ];
  const isFloat = dataType >= DataType.float;
  if (
    dataType >= DataType.text ||
    shift > 7 ||
    (isFloat ? bits !== 32 && bits !== 64 : bits < 1 || bits > 64)
  )
    throw refusal(channel, `has data type ${dataType} and ${bits} bits, expected a number`);
  if (isFloat) {
    const read = `read${bits === 32 ? "Float" : "Double"}${isLittle ? "LE" : "BE"}` as const;
    return (bytes, record) => bytes[read](record + byteOffset);
  }
  const isSigned = dataType >= DataType.signed;
  const [lowest, step] = isLittle ? [byteOffset, 1] : [byteOffset + size - 1, -1];
  const topBits = shift + bits - 8 * (size - 1);
  const [topMask, topSign, divisor] = [2 ** topBits - 1, isSigned ? 2 ** (topBits - 1) : 0, 2 ** shift];
  return (bytes, record) => {
    const top = (bytes[record + lowest + step * (size - 1)] ?? 0) & topMask;
    let value = (top ^ topSign) - topSign;
    for (let i = size - 2; i >= 0; i--) value = 256 * value + (bytes[record + lowest + step * i] ?? 0);
    return Math.floor(value / divisor);
  };
}

/** One that gives names to values, as to those of a flag, leaves the number as it is. */
function conversionOf({ fields }: Block, channel: Channel): ((raw: number) => number) | undefined {
  const count = Math.min(fields.readUInt16LE(6), (fields.length - 24) >> 3);
  const values = Array.from({ length: count }, (_, i) => fields.readDoubleLE(24 + 8 * i));
  const [a = NaN, b = NaN, c = NaN, d = NaN, e = NaN, f = NaN] = values;
  const type = fields.readUInt8(0);
  switch (type) {
    case Conversion.linear:
      return (x) => a + b * x;
    case Conversion.rational:
      return (x) => (a * x * x + b * x + c) / (d * x * x + e * x + f);
    case Conversion.formula:
      throw refusal(channel, "is converted by a formula, expected a factor or a table");
    case Conversion.interpolated:
    case Conversion.table:
      return (x) => lookUp(values, x, type === Conversion.interpolated);
    case Conversion.ranges:
      return (x) => inRanges(values, x);
    default:
      return undefined;
  }
}

/** Pairs of a key and a value, with rising keys. Without interpolation the nearest key counts. */
function lookUp(pairs: readonly number[], x: number, interpolates: boolean): number {
  let i = 0;
  while (i + 2 < pairs.length && (pairs[i + 2] ?? NaN) <= x) i += 2;
  const [key, value, nextKey, next] = [pairs[i] ?? NaN, pairs[i + 1] ?? NaN, pairs[i + 2], pairs[i + 3]];
  if (x <= key || nextKey === undefined || next === undefined) return value;
  const share = (x - key) / (nextKey - key);
  return interpolates ? value + share * (next - value) : share > 0.5 ? next : value;
}

/** The least, the most and the value of each range, and at the end a default. */
function inRanges(ranges: readonly number[], x: number): number {
  for (let i = 0; i + 2 < ranges.length; i += 3)
    if (x >= (ranges[i] ?? NaN) && x <= (ranges[i + 1] ?? NaN)) return ranges[i + 2] ?? NaN;
  return ranges.at(-1) ?? NaN;
}

export function refusal({ name, block }: Channel, fault: string): UsageError {
  return new UsageError(`the channel ${quote(name)} at byte ${block.at} ${fault}`);
}
