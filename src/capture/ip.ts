/** Finds what lies behind the link layer's header of a packet, and behind that of IP. */
import { byteAt, readBigEndian, bigU16At } from "../base/bytes.js";
import { LinkType, type Packet } from "./packet.js";

export const IpProtocol = { tcp: 6, udp: 17 };
const EtherType = { ipv4: 0x0800, ipv6: 0x86dd };
/** IEEE 802.1Q, and 802.1ad for an outer tag. */
const VlanTag = { inner: 0x8100, outer: 0x88a8 };
/** Hop-by-hop options, routing and destination options: RFC 8200, 4. */
const IPV6_EXTENSIONS = [0, 43, 60];
export const IPV4_HEADER_SIZE = 20;
const IPV6_HEADER_SIZE = 40;
const Fragment = { more: 0x2000, offset: 0x1fff };

/** Its places are within the packet's `bytes`. */
export interface Datagram {
  readonly protocol: number;
  readonly source: Uint8Array;
  readonly destination: Uint8Array;
  readonly fragment?: "first" | "later";
  readonly start: number;
  /** By its header, so that it is before an Ethernet's padding, and beyond the end of a packet that was cut. */
  readonly end: number;
}

interface Payload {
  readonly type: number;
  readonly at: number;
}

/** The EtherType of a packet's payload, and where that begins. */
export function payloadOf(packet: Packet): Payload | undefined {
  switch (packet.linkType) {
    case LinkType.ethernet:
      return typed(packet, 12, 14);
    case LinkType.cooked:
      return typed(packet, 14, 16);
    case LinkType.cooked2:
      return typed(packet, 0, 20);
    case LinkType.null:
    case LinkType.loop:
      return bare(packet, 4);
    case LinkType.raw:
    case LinkType.ipv4:
    case LinkType.ipv6:
      return bare(packet, 0);
    default:
      return undefined;
  }
}

function typed({ bytes, start, end }: Packet, typeAt: number, size: number): Payload | undefined {
  let type = bigU16At(bytes, start + typeAt);
  let at = start + size;
  for (; at < end && (type === VlanTag.inner || type === VlanTag.outer); at += 4)
    type = bigU16At(bytes, at + 2);
  return at <= end ? { type, at } : undefined;
}

/** Each system numbers the address families of a loopback header in its own way, so IP's version decides. */
function bare({ bytes, start }: Packet, size: number): Payload {
  const at = start + size;
  return { type: byteAt(bytes, at) >> 4 === 6 ? EtherType.ipv6 : EtherType.ipv4, at };
}

export function datagramIn(packet: Packet): Datagram | undefined {
  const { type, at = 0 } = payloadOf(packet) ?? {};
  const version = byteAt(packet.bytes, at) >> 4;
  if (type === EtherType.ipv4 && version === 4) return ipv4At(packet, at);
  return type === EtherType.ipv6 && version === 6 ? ipv6At(packet, at) : undefined;
}

function ipv4At({ bytes, end, missing }: Packet, at: number): Datagram | undefined {
  const start = at + 4 * (byteAt(bytes, at) & 0x0f);
  if (start < at + IPV4_HEADER_SIZE || start > end) return undefined;
  const [length, fragment] = [bytes.readUInt16BE(at + 2), bytes.readUInt16BE(at + 6)];
  return {
    protocol: byteAt(bytes, at + 9),
    source: bytes.subarray(at + 12, at + 16),
    destination: bytes.subarray(at + 16, at + 20),
    fragment: fragment & Fragment.offset ? "later" : fragment & Fragment.more ? "first" : undefined,
    start,
    // Where the card cuts the segments, the sender's capture may have a length of 0.
    end: Math.min(length === 0 ? Infinity : at + length, end + missing),
  };
}

function ipv6At({ bytes, end, missing }: Packet, at: number): Datagram | undefined {
  let [protocol, start] = [byteAt(bytes, at + 6), at + IPV6_HEADER_SIZE];
  while (start < end && IPV6_EXTENSIONS.includes(protocol))
    [protocol, start] = [byteAt(bytes, start), start + 8 * (1 + byteAt(bytes, start + 1))];
  if (start > end) return undefined;
  return {
    protocol,
    source: bytes.subarray(at + 8, at + 24),
    destination: bytes.subarray(at + 24, at + 40),
    start,
    end: Math.min(at + IPV6_HEADER_SIZE + bytes.readUInt16BE(at + 4), end + missing),
  };
}

/** As a URL has it, so an address of IPv6 is in brackets and in its shortest form. */
export function formatHost(address: Uint8Array): string {
  if (address.length === 4) return address.join(".");
  const groups = Array.from({ length: 8 }, (_, i) => readBigEndian(address, 2 * i, 2).toString(16));
  return new URL(`tcp://[${groups.join(":")}]`).host;
}
