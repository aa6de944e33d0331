/** IPv4, by RFC 791. */
import { ByteWriter, joined } from "../../../../base/byte-writer.js";
import { byteAt, pieces, readBigEndian, writeBigEndian } from "../../../../base/bytes.js";
import { checksum } from "../../../../base/crc.js";

export const Protocol = { icmp: 1, udp: 17 };
const HEADER_SIZE = 20;
const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_UNIT = 8;
const LARGEST_PAYLOAD = 1480;
const TIME_TO_LIVE = 64;

export interface Datagram {
  readonly source: number;
  readonly destination: number;
  readonly protocol: number;
  readonly id: number;
  readonly payload: Uint8Array;
}

export interface IpPacket extends Datagram {
  /** The payload lies at this offset in the whole datagram's. */
  readonly offset: number;
  readonly more: boolean;
}

export function decodeIp(bytes: Uint8Array): IpPacket | undefined {
  const header = bytes.subarray(0, 4 * (byteAt(bytes, 0) & 0x0f));
  return checksum(header) === 0 ? decodeUncheckedIp(bytes) : undefined;
}

/** A capture on the sending host has the packet before the card fills in its checksum. */
export function decodeUncheckedIp(bytes: Uint8Array): IpPacket | undefined {
  const [first, length, fragment] = [
    byteAt(bytes, 0),
    readBigEndian(bytes, 2, 2),
    readBigEndian(bytes, 6, 2),
  ];
  const headerSize = 4 * (first & 0x0f);
  if (first >> 4 !== 4 || headerSize < HEADER_SIZE || length < headerSize || length > bytes.length)
    return undefined;
  return {
    id: readBigEndian(bytes, 4, 2),
    offset: FRAGMENT_UNIT * (fragment & 0x1fff),
    more: (fragment & MORE_FRAGMENTS) !== 0,
    protocol: byteAt(bytes, 9),
    source: readBigEndian(bytes, 12, 4),
    destination: readBigEndian(bytes, 16, 4),
    payload: bytes.subarray(headerSize, length),
  };
}

/** Returns as many fragments as Ethernet needs. */
export function encodeIp({ source, destination, protocol, id, payload }: Datagram): Uint8Array[] {
  return pieces(payload, LARGEST_PAYLOAD).map((piece, i, all) => {
    const fragment = (i < all.length - 1 ? MORE_FRAGMENTS : 0) | ((i * LARGEST_PAYLOAD) / FRAGMENT_UNIT);
    const header = new ByteWriter()
      .u8(0x45, 0)
      .u16(HEADER_SIZE + piece.length, id, fragment)
      .u8(TIME_TO_LIVE, protocol)
      .u16(0)
      .u32(source, destination)
      .finish();
    writeBigEndian(header, 10, 2, checksum(header));
    return joined([header, piece]);
  });
}

export interface Udp {
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly data: Uint8Array;
}

const UDP_HEADER_SIZE = 8;

/** The checksum is not looked at: over a virtual interface, Linux leaves it for a card to finish. */
export function decodeUdp(bytes: Uint8Array): Udp | undefined {
  const length = readBigEndian(bytes, 4, 2);
  if (length < UDP_HEADER_SIZE || length > bytes.length) return undefined;
  return {
    sourcePort: readBigEndian(bytes, 0, 2),
    destinationPort: readBigEndian(bytes, 2, 2),
    data: bytes.subarray(UDP_HEADER_SIZE, length),
  };
}

export function encodeUdp(
  { sourcePort, destinationPort, data }: Udp,
  source: number,
  destination: number,
): Uint8Array {
  const length = UDP_HEADER_SIZE + data.length;
  const bytes = new ByteWriter().u16(sourcePort, destinationPort, length, 0).bytes(data).finish();
  // Carries are folded in, so the addresses of the pseudo-header may be added whole.
  writeBigEndian(bytes, 6, 2, checksum(bytes, source + destination + Protocol.udp + length) || 0xffff);
  return bytes;
}
