/** Writes MDF 4 by the standard's layout, with the blocks that describe the data before the data, as a logger does. */
import { deflateSync } from "node:zlib";

export interface Block {
  type: string;
  links: (Block | undefined)[];
  fields: Buffer;
}

/** The size in bytes of a whole number, or "f" for a double, and then the value. */
function pack(...fields: [size: number | "f", value: number | bigint][]) {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(8);
      if (size === "f") bytes.writeDoubleLE(Number(value));
      else bytes.writeBigUInt64LE(BigInt(value));
      return size === "f" ? bytes : bytes.subarray(0, size);
    }),
  );
}

export const block = (type: string, links: Block["links"], ...fields: Buffer[]): Block => ({
  type,
  links,
  fields: Buffer.concat(fields),
});
const chain = (blocks: Block[]) => {
  blocks.forEach((each, i) => (each.links[0] = blocks[i + 1]));
  return blocks[0];
};
const none = (count: number) => Array(count).fill(undefined);

export const conversion = (type: number, ...values: number[]) =>
  block(
    "CC",
    none(4),
    pack([6, type], [2, values.length], ["f", 0], ["f", 0]),
    ...values.map((value) => pack(["f", value])),
  );

export function channel(name: string, byte: number, bit: number, bits: number, more = {}) {
  const { type = 0, dataType = 0, members = [], convert, store } = more;
  const text = block("TX", [], Buffer.from(`${name}\0`));
  return block(
    "CN",
    [undefined, chain(members), text, undefined, convert, store, ...none(2)],
    pack([1, type], [1, type === 2 || type === 3 ? 1 : 0], [1, dataType], [1, bit], [4, byte], [4, bits]),
    Buffer.alloc(60),
  );
}

export const channelGroup = (id: number, count: number, size: number, channels: Block[], flags = 6) =>
  block("CG", [undefined, chain(channels), ...none(4)], pack([8, id], [8, count], [8, flags], [8, size]));

export const dataGroup = (idSize: number, groups: Block[], data: Block | undefined) =>
  block("DG", [undefined, chain(groups), data, undefined], pack([8, idSize]));

/** 2023-11-14T22:13:20Z. */
export const START = 1_700_000_000;

/** @param unfinished The flags of an unfinalised file. With 4 among them, the last block has no length. */
export function file(groups: Block[], { unfinished = 0, isLocal = false, version = "4.11" } = {}) {
  const start = pack([8, BigInt(START) * 10n ** 9n], [4, 0], [4, isLocal ? 1 : 2]);
  const all = new Set([block("HD", [chain(groups), ...none(5)], start, Buffer.alloc(16))]);
  for (const { links } of all) for (const link of links) if (link) all.add(link);
  const isData = ({ type }: Block) => Number(["DT", "SD", "DZ"].includes(type));
  const blocks = [...all].sort((a, b) => isData(a) - isData(b));
  const sizeOf = ({ links, fields }: Block) => 24 + 8 * links.length + fields.length;
  const places = new Map<Block, number>();
  let end = 64;
  for (const each of blocks) {
    places.set(each, 8 * Math.ceil(end / 8));
    end = places.get(each) + sizeOf(each);
  }
  const bytes = Buffer.alloc(end);
  bytes.write(`${unfinished ? "UnFinMF " : "MDF     "}${version.padEnd(8)}test    `);
  bytes.writeUInt16LE(100 * Number(version), 28);
  bytes.writeUInt16LE(unfinished, 60);
  for (const [each, at] of places) {
    const size = unfinished & 4 && each === blocks.at(-1) ? 24 : sizeOf(each);
    const links = each.links.map((link) => pack([8, places.get(link) ?? 0]));
    const head = [Buffer.from(`##${each.type}\0\0\0\0`), pack([8, size], [8, links.length])];
    Buffer.concat([...head, ...links, each.fields]).copy(bytes, at);
  }
  return bytes;
}

export const PACKINGS = ["plain", "deflate", "transposed"] as const;

/** One block, or lists of two blocks each that take no notice of where records end. */
function stored(type: string, bytes: Buffer, { packing = "plain", blockSize = Infinity }, columns: number) {
  const one = (part: Buffer) => {
    if (packing === "plain") return block(type, [], part);
    const rows = packing === "transposed" ? Math.floor(part.length / columns) : 0;
    const packed = deflateSync(
      part.map((byte, i) => (i < rows * columns ? part[(i % rows) * columns + Math.floor(i / rows)] : byte)),
    );
    const method = Number(packing === "transposed");
    const fields = pack([2, method], [4, method * columns], [8, part.length], [8, packed.length]);
    return block("DZ", [], Buffer.from(type), fields, packed);
  };
  if (bytes.length <= blockSize) return one(bytes);
  const lists = [];
  for (let at = 0; at < bytes.length; at += 2 * blockSize) {
    const starts = [at, at + blockSize].filter((start) => start < bytes.length);
    const parts = starts.map((start) => one(bytes.subarray(start, start + blockSize)));
    lists.push(block("DL", [undefined, ...parts], pack([4, 1], [4, parts.length], [8, blockSize])));
  }
  return packing === "plain"
    ? chain(lists)
    : block("HL", [chain(lists)], pack([2, 1], [6, Number(packing === "transposed")]));
}

const KINDS = ["Data", "Remote", "Error"];
const LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

/** "seconds channel frame", with the frame as cansend takes it, or "error". */
function parse(line: string) {
  const [seconds, bus, frame] = line.split(" ");
  const [, id = "0", fd, remote, rest = ""] = /^(\w+)#(?:#(\d)|(R))?(\w*)$/.exec(frame) ?? [];
  const data = Buffer.from(remote ? "" : rest, "hex");
  const length = remote ? Number(rest) : data.length;
  const flags = LENGTHS.indexOf(length) | (fd ? 0x10 | (Number(fd) << 5) : 0);
  const marked = 8 * parseInt(id, 16) + Number(id.length === 8);
  const head = pack(
    [8, Math.round(1e9 * Number(seconds))],
    [4, marked],
    [1, Number(bus)],
    [1, flags],
    [1, length],
  );
  return { kind: frame === "error" ? 2 : remote ? 1 : 0, head, data };
}

function eventChannels(kind: number, store?: Block) {
  const name = `CAN_${KINDS[kind]}Frame`;
  const members = [
    channel(`${name}.BusChannel`, 12, 0, 8),
    channel(`${name}.IDE`, 8, 0, 1),
    channel(`${name}.ID`, 8, 3, 29),
    channel(`${name}.DLC`, 13, 0, 4),
    channel(`${name}.DataLength`, 14, 0, 7),
    ...["EDL", "BRS", "ESI"].map((flag, i) => channel(`${name}.${flag}`, 13, 4 + i, 1)),
    channel(`${name}.DataBytes`, 15, 0, store ? 64 : 512, { type: store ? 1 : 0, dataType: 10, store }),
  ];
  return [
    channel("t", 0, 0, 64, { type: 2, convert: conversion(1, 0, 1e-9) }),
    channel(name, 8, 0, 56, { dataType: 10, members: members.slice(0, [9, 5, 1][kind]) }),
  ];
}

const valueOf = (data: Buffer) => Buffer.concat([pack([4, data.length]), data]);

/** A data group for each kind of frame. The data bytes are in the records, or with `apart` in signal data. */
export function sorted(lines: string[], { apart = false, ...storage } = {}) {
  return KINDS.map((_, kind) => {
    const own = lines.map(parse).filter((each) => each.kind === kind);
    let end = 0;
    const records = own.map(({ head, data }) => {
      const offset = pack([8, end]);
      end += 4 + data.length;
      return kind > 0 ? head : Buffer.concat([head, apart ? offset : Buffer.concat([data], 64)]);
    });
    const size = kind > 0 ? 15 : apart ? 23 : 79;
    const values = Buffer.concat(own.map(({ data }) => valueOf(data)));
    const channels = eventChannels(kind, apart ? stored("SD", values, storage, 12) : undefined);
    return dataGroup(
      0,
      [channelGroup(0, own.length, size, channels)],
      stored("DT", Buffer.concat(records), storage, size),
    );
  });
}

/** One data group, in which the data bytes are records of their own. A line "LIN" is a record of that bus. */
export function unsorted(
  lines: string[],
  { idSize = 1, valueFirst = false, noOffsets = false, ...storage } = {},
) {
  const values = channelGroup(4, 0, 0, [], 1);
  const groups = KINDS.map((_, kind) =>
    channelGroup(1 + kind, 0, kind > 0 ? 15 : 23, eventChannels(kind, values)),
  );
  const lin = channelGroup(5, 0, 3, [channel("LIN_Frame", 0, 0, 24, { dataType: 10 })]);
  let end = 0;
  const records = lines.flatMap((line) => {
    if (line === "LIN") return [pack([idSize, 5], [3, 0])];
    const { kind, head, data } = parse(line);
    if (kind > 0) return [pack([idSize, 1 + kind]), head];
    const frame = [pack([idSize, 1]), head, pack([8, noOffsets ? 0 : end])];
    const value = [pack([idSize, 4]), valueOf(data)];
    end += 4 + data.length;
    return valueFirst ? [...value, ...frame] : [...frame, ...value];
  });
  return [dataGroup(idSize, [...groups, values, lin], stored("DT", Buffer.concat(records), storage, 24))];
}
