import { ByteWriter } from "../../../base/byte-writer.js";
import { readBigEndian, bigU16At } from "../../../base/bytes.js";

/** The 48 bits of an address. */
export type Mac = number;

export const EtherType = { ip: 0x0800, arp: 0x0806, vlan: 0x8100, profinet: 0x8892, lldp: 0x88cc };
export const BROADCAST: Mac = 0xffff_ffff_ffff;
export const LLDP_GROUP: Mac = 0x0180_c200_000e;
export const DCP_GROUP: Mac = 0x010e_cf00_0000;
const MAC_SIZE = 6;
const HEADER_SIZE = 14;
const TAG_SIZE = 4;
/** The length is without the checksum. A real card would pad a frame to this, but a virtual one does not. */
const SHORTEST_FRAME = 60;
export const LONGEST_FRAME = 1518;

export interface Frame {
  readonly destination: Mac;
  readonly source: Mac;
  /** The tag holds the priority and the VLAN ID. */
  readonly tag?: number;
  readonly type: number;
  readonly payload: Uint8Array;
}

export function decodeFrame(bytes: Uint8Array): Frame | undefined {
  const start = payloadStartOf(bytes);
  if (bytes.length < start) return undefined;
  return {
    destination: readBigEndian(bytes, 0, MAC_SIZE),
    source: readBigEndian(bytes, MAC_SIZE, MAC_SIZE),
    tag: start > HEADER_SIZE ? readBigEndian(bytes, HEADER_SIZE, 2) : undefined,
    type: readBigEndian(bytes, start - 2, 2),
    payload: bytes.slice(start),
  };
}

export function encodeFrame({ destination, source, tag, type, payload }: Frame): Uint8Array {
  const frame = new ByteWriter().integers(MAC_SIZE, [destination, source]);
  if (tag !== undefined) frame.u16(EtherType.vlan, tag);
  frame.u16(type).bytes(payload);
  return frame.zeros(SHORTEST_FRAME - frame.length).finish();
}

export const payloadStartOf = (bytes: Uint8Array): number =>
  HEADER_SIZE + (bigU16At(bytes, 2 * MAC_SIZE) === EtherType.vlan ? TAG_SIZE : 0);
export const destinationOf = (bytes: Uint8Array): Mac => readBigEndian(bytes, 0, MAC_SIZE);
export const sourceOf = (bytes: Uint8Array): Mac => readBigEndian(bytes, MAC_SIZE, MAC_SIZE);
export const isGroup = (mac: Mac): boolean => Math.floor(mac / 2 ** 40) % 2 === 1;
