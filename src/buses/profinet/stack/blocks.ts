/** The blocks in which PROFINET wraps everything: a type, a length, and a version. */
import { ByteReader } from "../../../base/byte-reader.js";
import { ByteWriter } from "../../../base/byte-writer.js";
import { writeBigEndian } from "../../../base/bytes.js";
import { bytesToHex, hex, hexToBytes } from "../../../base/hex.js";

export const BlockType = {
  alarmHigh: 0x0001,
  alarmLow: 0x0002,
  write: 0x0008,
  read: 0x0009,
  diagnosis: 0x0010,
  expectedIdentification: 0x0012,
  realIdentification: 0x0013,
  substitute: 0x0014,
  inputData: 0x0015,
  outputData: 0x0016,
  arData: 0x0018,
  logBook: 0x0019,
  apis: 0x001a,
  im0: 0x0020,
  imSubmodules: 0x0030,
  imModules: 0x0031,
  imDevice: 0x0032,
  ar: 0x0101,
  iocr: 0x0102,
  alarmCr: 0x0103,
  expected: 0x0104,
  server: 0x0106,
  rpc: 0x0107,
  prmEnd: 0x0110,
  applicationReady: 0x0112,
  release: 0x0114,
  portCheck: 0x0200,
  portAdjust: 0x0202,
  checkPeers: 0x020a,
  port: 0x020f,
  peerBoundary: 0x0224,
  interface: 0x0240,
  interfaceAdjust: 0x0250,
  statistics: 0x0251,
  multiple: 0x0400,
};
/** This bit is set in the type of a response block. */
export const RESPONSE = 0x8000;
export const BLOCK_HEADER_SIZE = 6;

/** A UUID is written as 32 hexadecimal digits. */
export type Uuid = string;
export const NIL: Uuid = "0".repeat(32);

export interface Block {
  readonly type: number;
  readonly body: ByteReader;
}

export function readBlock(reader: ByteReader): Block {
  const type = reader.u16();
  return { type, body: new ByteReader(reader.bytes(reader.u16())).skip(2) };
}

export function readBlocks(reader: ByteReader): Block[] {
  const blocks: Block[] = [];
  // Some controllers pad the last block.
  while (reader.left >= BLOCK_HEADER_SIZE) blocks.push(readBlock(reader));
  return blocks;
}

export const bodiesOf = (blocks: readonly Block[], wanted: number): ByteReader[] =>
  blocks.filter(({ type }) => type === wanted).map(({ body }) => body);

/** `fill` gets a writer that holds the header already, so that padding counts from the block's start. */
export function block(type: number, fill: (writer: ByteWriter) => unknown, minorVersion = 0): Uint8Array {
  const writer = new ByteWriter().u16(type, 0).u8(1, minorVersion);
  fill(writer);
  const bytes = writer.finish();
  writeBigEndian(bytes, 2, 2, bytes.length - 4);
  return bytes;
}

export function readUuid(reader: ByteReader): Uuid {
  return hex(reader.u32(), 8) + hex(reader.u16(), 4) + hex(reader.u16(), 4) + bytesToHex(reader.bytes(8));
}

export function writeUuid(writer: ByteWriter, uuid: Uuid): ByteWriter {
  const field = (from: number, to: number): number => parseInt(uuid.slice(from, to), 16);
  return writer
    .u32(field(0, 8))
    .u16(field(8, 12), field(12, 16))
    .bytes(hexToBytes(uuid.slice(16)));
}
