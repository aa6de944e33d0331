import { SECOND } from "../time/clock.js";
import type { PacketSink } from "./packet.js";
import { checkBlockSize, wordAt, type RecordFormat, type RecordReader } from "./records.js";

const Magic = { micro: 0xa1b2_c3d4, nano: 0xa1b2_3c4d, microLittle: 0xd4c3_b2a1, nanoLittle: 0x4d3c_b2a1 };
const Size = { header: 24, record: 16 };

class PcapReader implements RecordReader {
  private linkType: number | undefined;
  private isLittle = false;
  private ticksInAMicrosecond = 1;

  constructor(private readonly sink: PacketSink) {}

  read(bytes: Buffer): number {
    const { linkType, isLittle, sink } = this;
    if (linkType === undefined) return this.header(bytes);
    let at = 0;
    while (at + Size.record <= bytes.length) {
      const start = at + Size.record;
      const size = wordAt(bytes, at + 8, isLittle);
      checkBlockSize(size, 0);
      if (start + size > bytes.length) break;
      const time =
        wordAt(bytes, at, isLittle) * SECOND +
        Math.round(wordAt(bytes, at + 4, isLittle) / this.ticksInAMicrosecond);
      const missing = Math.max(0, wordAt(bytes, at + 12, isLittle) - size);
      sink({ linkType, source: "", time, bytes, start, end: start + size, missing, isLittle });
      at = start + size;
    }
    return at;
  }

  private header(bytes: Buffer): number {
    if (bytes.length < Size.header) return 0;
    const magic = bytes.readUInt32BE(0);
    this.isLittle = magic === Magic.microLittle || magic === Magic.nanoLittle;
    this.ticksInAMicrosecond = magic === Magic.nano || magic === Magic.nanoLittle ? 1000 : 1;
    this.linkType = wordAt(bytes, 20, this.isLittle) & 0xffff;
    return Size.header;
  }
}

export const pcap: RecordFormat<PacketSink> = {
  name: "pcap",
  magics: Object.values(Magic),
  reader: (sink) => new PcapReader(sink),
};
