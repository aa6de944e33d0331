/** CAN frames as pcap and pcapng carry them. */
import { byteAt, writeBigEndian } from "../../../../base/bytes.js";
import { LinkType, type Packet, type PacketSink } from "../../../../capture/packet.js";
import { wordAt, type RecordFormat } from "../../../../capture/records.js";
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH, type Frame } from "../frame.js";
import { dataAt, frameFrom, requested } from "./fields.js";
import type { BinaryFormat } from "./format.js";

const Bit = { extended: 0x8000_0000, remote: 0x4000_0000, error: 0x2000_0000 };
const Protocol = { can: 0x000c, fd: 0x000d };
const HEADER_SIZE = 8;
const [IS_FD, IS_XL] = [0x04, 0x80];
const DISSECTOR_TAG = 12;

/** Makes a format of CAN logs from one of packets. */
export function ofCanPackets(format: RecordFormat<PacketSink>): BinaryFormat {
  const reader: BinaryFormat["reader"] = (sink) =>
    format.reader((packet) => {
      const frame = frameIn(packet);
      if (frame) sink.entry({ time: packet.time, channel: channelOf(packet), frame });
      else if (!sink.packet?.(packet)) sink.event();
    });
  return { ...format, reader };
}

function frameIn({ linkType, bytes, start, end, isLittle }: Packet): Frame | undefined {
  if (linkType === LinkType.socketCan) return frameAt(bytes, start, end, false, undefined);
  if (linkType === LinkType.exported) return exportedFrame(bytes, start, end, isLittle);
  if (linkType !== LinkType.cooked && linkType !== LinkType.cooked2) return undefined;
  const [protocolAt, size] = linkType === LinkType.cooked ? [14, 16] : [0, 20];
  const protocol = start + size <= end ? bytes.readUInt16BE(start + protocolAt) : 0;
  // Here the identifier is in the byte order of the machine that captured it.
  return protocol === Protocol.can || protocol === Protocol.fd
    ? frameAt(bytes, start + size, end, isLittle, protocol === Protocol.fd)
    : undefined;
}

/** A capture on all interfaces at once keeps them apart by their index. */
function channelOf({ linkType, bytes, start, source }: Packet): string {
  return linkType === LinkType.cooked2 ? `if${bytes.readUInt32BE(start + 4)}` : source;
}

export function socketCanPacket({ id, data, extended, remote, error, fd, fdFlags = 0 }: Frame): Uint8Array {
  const packet = new Uint8Array(HEADER_SIZE + (fd ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH));
  writeBigEndian(
    packet,
    0,
    4,
    id + (extended ? Bit.extended : 0) + (remote ? Bit.remote : 0) + (error ? Bit.error : 0),
  );
  packet.set([data.length, fd ? IS_FD | fdFlags : 0], 4);
  packet.set(data, HEADER_SIZE);
  return packet;
}

function frameAt(
  bytes: Buffer,
  start: number,
  end: number,
  isLittle: boolean,
  isFd: boolean | undefined,
): Frame | undefined {
  const [length, flags] = [byteAt(bytes, start + 4), byteAt(bytes, start + 5)];
  if (start + HEADER_SIZE > end || length & IS_XL) return undefined;
  const id = wordAt(bytes, start, isLittle);
  const remote = (id & Bit.remote) !== 0;
  if (!remote && start + HEADER_SIZE + length > end) return undefined;
  // Old captures have noise where the flags are now, so the flag counts only beside clean reserved bytes.
  const isMarked = (flags & ~3) === IS_FD && bytes.readUInt16BE(start + 6) === 0;
  const fd = isFd ?? (isMarked || length > MAX_CLASSIC_LENGTH || end - start === HEADER_SIZE + MAX_FD_LENGTH);
  const data = remote ? requested(length) : dataAt(bytes, start + HEADER_SIZE, length);
  if (id & Bit.error)
    return data && data.length <= MAX_CLASSIC_LENGTH
      ? { id: id & MAX_EXTENDED_ID, data, error: true }
      : undefined;
  return frameFrom(id & MAX_EXTENDED_ID, data, {
    extended: id >= Bit.extended,
    remote,
    fd,
    fdFlags: flags & 3,
  });
}

/** As Wireshark saves a text log that it has read: tags, of which one names the dissector, and then the kernel's frame. */
function exportedFrame(bytes: Buffer, start: number, end: number, isLittle: boolean): Frame | undefined {
  let dissector = "";
  for (let at = start; at + 4 <= end; at += 4 + bytes.readUInt16BE(at + 2)) {
    const tag = bytes.readUInt16BE(at);
    if (tag === DISSECTOR_TAG)
      dissector = bytes.toString("latin1", at + 4, at + 4 + bytes.readUInt16BE(at + 2));
    if (tag === 0)
      return dissector.startsWith("can")
        ? frameAt(
            bytes,
            at + 4,
            end,
            isLittle && !dissector.startsWith("can-big"),
            dissector.startsWith("canfd"),
          )
        : undefined;
  }
  return undefined;
}
