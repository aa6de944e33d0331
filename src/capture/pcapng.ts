import { byteAt } from "../base/bytes.js";
import { UsageError } from "../base/errors.js";
import { SECOND, type Micros } from "../time/clock.js";
import type { PacketSink } from "./packet.js";
import { checkBlockSize, wordAt, type RecordFormat, type RecordReader } from "./records.js";

const Block = { section: 0x0a0d_0d0a, interface: 1, simplePacket: 3, packet: 6 };
const Option = { end: 0, name: 2, resolution: 9, offset: 14 };
const BYTE_ORDER = 0x1a2b_3c4d;
/** A block begins with its type and its length, and ends with the length again. */
const FRAMING = 12;
const LEAST_SIZES = new Map([
  [Block.interface, 20],
  [Block.simplePacket, 16],
  [Block.packet, 32],
]);
const MOST_INTERFACES = 4096;

interface Interface {
  readonly linkType: number;
  name: string;
  ticksInASecond: number;
  offset: Micros;
}

class PcapngReader implements RecordReader {
  private isLittle = false;
  private interfaces: Interface[] = [];

  constructor(private readonly sink: PacketSink) {}

  read(bytes: Buffer): number {
    let at = 0;
    while (at + FRAMING <= bytes.length) {
      const type = wordAt(bytes, at, this.isLittle);
      if (type === Block.section)
        [this.isLittle, this.interfaces] = [bytes.readUInt32LE(at + 8) === BYTE_ORDER, []];
      const size = wordAt(bytes, at + 4, this.isLittle);
      checkBlockSize(size, LEAST_SIZES.get(type) ?? FRAMING);
      if (at + size > bytes.length) break;
      if (wordAt(bytes, at + size - 4, this.isLittle) !== size)
        throw new UsageError("a block does not end with its length");
      if (type === Block.packet) this.packet(bytes, at, at + size - 4);
      else if (type === Block.simplePacket)
        this.emit(
          bytes,
          0,
          undefined,
          at + 12,
          Math.min(at + 12 + wordAt(bytes, at + 8, this.isLittle), at + size - 4),
        );
      else if (type === Block.interface) this.describe(bytes.subarray(at + 8, at + size - 4));
      at += size;
    }
    return at;
  }

  private packet(bytes: Buffer, at: number, end: number): void {
    const { isLittle } = this;
    const number = wordAt(bytes, at + 8, isLittle);
    const high = wordAt(bytes, at + 12, isLittle);
    const low = wordAt(bytes, at + 16, isLittle);
    const { ticksInASecond = SECOND, offset = 0 } = this.interfaces[number] ?? {};
    // Nanoseconds since 1970 do not fit a double, so the upper half's whole microseconds are taken first.
    const ticks = ticksInASecond / SECOND;
    const rest = (high * 2 ** 32) % ticks;
    const time =
      offset + Math.round(high * (2 ** 32 / ticks) - rest / ticks) + Math.round((rest + low) / ticks);
    this.emit(
      bytes,
      number,
      Math.max(0, time),
      at + 28,
      Math.min(at + 28 + wordAt(bytes, at + 20, isLittle), end),
    );
  }

  private emit(bytes: Buffer, number: number, time: Micros | undefined, start: number, end: number): void {
    const source = this.interfaces[number];
    if (!source) throw new UsageError(`a packet is of interface ${number}, which no block describes`);
    this.sink({
      linkType: source.linkType,
      source: source.name,
      time,
      bytes,
      start,
      end,
      // In both kinds of block, the length on the wire comes just before the data.
      missing: Math.max(0, wordAt(bytes, start - 4, this.isLittle) - (end - start)),
      isLittle: this.isLittle,
    });
  }

  private describe(body: Buffer): void {
    const { interfaces, isLittle } = this;
    const half = (at: number): number => (isLittle ? body.readUInt16LE(at) : body.readUInt16BE(at));
    const source = { linkType: half(0), name: `${interfaces.length}`, ticksInASecond: SECOND, offset: 0 };
    for (
      let at = 8;
      at + 4 <= body.length && half(at) !== Option.end;
      at += 4 + 4 * Math.ceil(half(at + 2) / 4)
    ) {
      const [code, value] = [half(at), body.subarray(at + 4, at + 4 + half(at + 2))];
      if (code === Option.name) source.name = value.toString("utf8", 0, 64).replaceAll("\0", "");
      if (code === Option.resolution)
        source.ticksInASecond = (byteAt(value, 0) & 0x80 ? 2 : 10) ** (byteAt(value, 0) & 0x7f);
      if (code === Option.offset && value.length === 8)
        source.offset = SECOND * Number(isLittle ? value.readBigInt64LE() : value.readBigInt64BE());
    }
    if (interfaces.push(source) > MOST_INTERFACES)
      throw new UsageError(`it has more than ${MOST_INTERFACES} interfaces, the limit`);
  }
}

export const pcapng: RecordFormat<PacketSink> = {
  name: "pcapng",
  magics: [Block.section],
  reader: (sink) => new PcapngReader(sink),
};
