/** Connectionless DCE RPC, and the arguments that PROFINET puts before its blocks. */
import { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { byteAt, pieces } from "../../../../base/bytes.js";
import { hex } from "../../../../base/hex.js";
import { INSTANCE, type Identity } from "../application.js";
import { readUuid, writeUuid, type Uuid } from "../blocks.js";

export const RPC_PORT = 34964;
export const PacketType = {
  request: 0,
  ping: 1,
  response: 2,
  fault: 3,
  working: 4,
  nocall: 5,
  reject: 6,
  ack: 7,
  fack: 9,
};
export const Flag = { last: 0x02, fragment: 0x04, noFack: 0x08, idempotent: 0x20 };
export const Interface = {
  device: "DEA000016C9711D1827100A02442DF7D",
  controller: "DEA000026C9711D1827100A02442DF7D",
  endpointMapper: "E1AF83085D1F11C991A408002B14A0FA",
};
export const Operation = { connect: 0, release: 1, read: 2, write: 3, control: 4, readImplicit: 5 };
/** A fragment of this size fits one Ethernet frame with its headers. */
export const LARGEST_BODY = 1384;
/** A fragment acknowledgement gives its version, our window in kilobytes, and our largest packet. */
const Fack = { version: 1, window: 64, largestPacket: 1464 };
const OBJECT_PREFIX = "DEA000006C9711D18271";
const VERSION = 4;
const LITTLE_ENDIAN = 0x10;
const NO_HINT = 0xffff;

export interface RpcPacket {
  readonly type: number;
  readonly flags: number;
  /** This applies to the header and the arguments. Blocks are always big-endian. */
  readonly littleEndian: boolean;
  readonly object: Uuid;
  readonly interface: Uuid;
  readonly activity: Uuid;
  readonly bootTime: number;
  readonly interfaceVersion: number;
  readonly sequence: number;
  readonly operation: number;
  readonly fragment: number;
  readonly serial: number;
  readonly body: Uint8Array;
}

export function objectOf(
  { vendorId, deviceId }: Pick<Identity, "vendorId" | "deviceId">,
  instance = INSTANCE,
): Uuid {
  return `${OBJECT_PREFIX}${[instance, deviceId, vendorId].map((part) => hex(part, 4)).join("")}`;
}

/** The reverse of `objectOf`. */
export function identityOf(object: Uuid): Pick<Identity, "vendorId" | "deviceId"> | undefined {
  const [deviceId, vendorId] = [parseInt(object.slice(24, 28), 16), parseInt(object.slice(28), 16)];
  return object.startsWith(OBJECT_PREFIX) && vendorId !== 0 ? { vendorId, deviceId } : undefined;
}

export function decodeRpc(bytes: Uint8Array): RpcPacket | undefined {
  const littleEndian = (byteAt(bytes, 4) & 0xf0) === LITTLE_ENDIAN;
  const reader = new ByteReader(bytes, littleEndian);
  if (reader.u8() !== VERSION) return undefined;
  const [type, flags, serialHigh] = [reader.u8() & 0x1f, reader.u8(), reader.skip(4).u8()];
  const [object, calledInterface, activity] = [readUuid(reader), readUuid(reader), readUuid(reader)];
  const [bootTime, interfaceVersion, sequence, operation] = [
    reader.u32(),
    reader.u32(),
    reader.u32(),
    reader.u16(),
  ];
  const [length, fragment, serialLow] = [reader.skip(4).u16(), reader.u16(), reader.skip(1).u8()];
  const [serial, body] = [(serialHigh << 8) | serialLow, reader.bytes(length)];
  return {
    type,
    flags,
    littleEndian,
    object,
    interface: calledInterface,
    activity,
    bootTime,
    interfaceVersion,
    sequence,
    operation,
    fragment,
    serial,
    body,
  };
}

/** Packets are sent little-endian, as most real devices do. */
export function encodeRpc(packet: Omit<RpcPacket, "littleEndian" | "serial">): Uint8Array {
  const writer = new ByteWriter(true).u8(VERSION, packet.type, packet.flags, 0, LITTLE_ENDIAN, 0, 0, 0);
  for (const uuid of [packet.object, packet.interface, packet.activity]) writeUuid(writer, uuid);
  return writer
    .u32(packet.bootTime, packet.interfaceVersion, packet.sequence)
    .u16(packet.operation, NO_HINT, NO_HINT, packet.body.length, packet.fragment, 0)
    .bytes(packet.body)
    .finish();
}

/** A body that is too long goes in fragments, all at once. */
export function fragmentsOf(packet: Omit<RpcPacket, "littleEndian" | "serial" | "fragment">): Uint8Array[] {
  return pieces(packet.body, LARGEST_BODY).map((body, fragment, all) => {
    const flags =
      all.length === 1 ? 0 : Flag.fragment | Flag.noFack | (fragment === all.length - 1 ? Flag.last : 0);
    return encodeRpc({ ...packet, flags: packet.flags | flags, fragment, body });
  });
}

/** The body of the Fack that acknowledges a fragment. */
export function fackFor(packet: RpcPacket): Uint8Array {
  return new ByteWriter(true)
    .u8(Fack.version, 0)
    .u16(Fack.window)
    .u32(Fack.largestPacket, Fack.largestPacket)
    .u16(packet.serial, 0)
    .finish();
}

export interface Arguments {
  /** In a request this is ArgsMaximum, the room for the answer. In an answer it is the PNIO status. */
  readonly first: number;
  readonly blocks: Uint8Array;
}

export function decodeArguments({ body, littleEndian }: Pick<RpcPacket, "body" | "littleEndian">): Arguments {
  const reader = new ByteReader(body, littleEndian);
  const [first, length] = [reader.u32(), reader.u32()];
  return { first, blocks: reader.skip(12).bytes(length) };
}

export function encodeArguments({ first, blocks }: Arguments, room: number): Uint8Array {
  return new ByteWriter(true)
    .u32(first, blocks.length, Math.max(room, blocks.length), 0, blocks.length)
    .bytes(blocks)
    .finish();
}
