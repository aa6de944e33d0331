/** ARP for Ethernet and IPv4, by RFC 826. */
import { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { sameBytes } from "../../../../base/bytes.js";
import type { Mac } from "../../wire/ethernet.js";

/** The header names Ethernet and IPv4, and the lengths of their addresses. */
const HEADER = Uint8Array.of(0, 1, 8, 0, 6, 4);
export const Arp = { request: 1, reply: 2 };

export interface ArpPacket {
  readonly operation: number;
  readonly senderMac: Mac;
  readonly sender: number;
  readonly targetMac: Mac;
  readonly target: number;
}

export function decodeArp(payload: Uint8Array): ArpPacket | undefined {
  const reader = new ByteReader(payload);
  if (!sameBytes(reader.bytes(HEADER.length), HEADER)) return undefined;
  const [operation, senderMac, sender] = [reader.u16(), reader.integer(6), reader.u32()];
  return { operation, senderMac, sender, targetMac: reader.integer(6), target: reader.u32() };
}

export function encodeArp({ operation, senderMac, sender, targetMac, target }: ArpPacket): Uint8Array {
  const writer = new ByteWriter().bytes(HEADER).u16(operation);
  return writer.integers(6, [senderMac]).u32(sender).integers(6, [targetMac]).u32(target).finish();
}
