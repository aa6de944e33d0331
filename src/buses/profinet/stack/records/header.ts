import type { ByteReader } from "../../../../base/byte-reader.js";
import { hex } from "../../../../base/hex.js";
import type { Place } from "../application.js";
import { block, BlockType, NIL, readBlock, readUuid, RESPONSE, writeUuid, type Uuid } from "../blocks.js";
import { faulty, Refusal } from "../status.js";

export const RECORD_HEADER_SIZE = 64;
export const MULTIPLE_WRITE = 0xe040;
/** Records from this index on belong to a slot, a connection, an API or the device, and not to a submodule. */
export const FIRST_WIDER_INDEX = 0xc000;
export const Index = {
  inputs: 0x8028,
  outputs: 0x8029,
  port: 0x802a,
  portAdjust: 0x802f,
  lldpForm: 0x8071,
  statistics: 0x8072,
  interface: 0x8080,
  differences: 0xe002,
  connectionsOfApi: 0xf020,
  deviceDiagnosis: 0xf80c,
  connections: 0xf820,
  apis: 0xf821,
  logBook: 0xf830,
  imFilter: 0xf840,
  realPhysicalDevice: 0xf841,
  expectedPhysicalDevice: 0xf842,
  keepAlive: 0xfbff,
};

export interface RecordHeader extends Place {
  readonly sequence: number;
  readonly uuid: Uuid;
  readonly index: number;
  /** A write has this many bytes of data. A read wants at most this many. */
  readonly length: number;
  /** A Read Implicit may name a connection that it asks about. Otherwise this is nil. */
  readonly target: Uuid;
}

/** An answer uses this where the request's header could not be read. */
export const BLANK_HEADER: RecordHeader = {
  sequence: 0,
  uuid: NIL,
  api: 0,
  slot: 0,
  subslot: 0,
  index: 0,
  length: 0,
  target: NIL,
};

export function readHeader(reader: ByteReader, wanted: number): RecordHeader {
  const { type, body } = readBlock(reader);
  if (type !== wanted)
    throw new Refusal(
      faulty("record", 0),
      `its first block has the type ${hex(type, 4)}h, expected ${hex(wanted, 4)}h`,
    );
  const [sequence, uuid, api, slot, subslot] = [
    body.u16(),
    readUuid(body),
    body.u32(),
    body.u16(),
    body.u16(),
  ];
  const [index, length, target] = [body.skip(2).u16(), body.u32(), readUuid(body)];
  return { sequence, uuid, api, slot, subslot, index, length, target };
}

/** The answer to a read has zeros in place of the status. */
export function answerHeader(type: number, header: RecordHeader, length: number, status = 0): Uint8Array {
  return encodeHeader(type | RESPONSE, { ...header, length }, status);
}

export function encodeHeader(type: number, header: Omit<RecordHeader, "target">, status = 0): Uint8Array {
  return block(type, (writer) => {
    writeUuid(writer.u16(header.sequence), header.uuid)
      .u32(header.api)
      .u16(header.slot, header.subslot, 0, header.index);
    writer.u32(header.length, 0, status).zeros(RECORD_HEADER_SIZE - writer.length);
  });
}

/** The records that follow the header of a MultipleWrite. Some controllers repeat that header. */
export function* recordsIn(reader: ByteReader): Generator<[RecordHeader, Uint8Array]> {
  while (reader.left >= RECORD_HEADER_SIZE) {
    const header = readHeader(reader, BlockType.write);
    if (header.index === MULTIPLE_WRITE) continue;
    yield [header, reader.bytes(header.length)];
    reader.skip(Math.min(-header.length & 3, reader.left));
  }
}
