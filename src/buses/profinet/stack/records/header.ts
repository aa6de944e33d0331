import type { ByteReader } from "../../../../base/byte-reader.js";
import { hex } from "../../../../base/hex.js";
import type { Place } from "../application.js";
import { block, readBlock, readUuid, RESPONSE, writeUuid, type Uuid } from "../blocks.js";
import { faulty, Refusal } from "../status.js";

export const RECORD_HEADER_SIZE = 64;
export const MULTIPLE_WRITE = 0xe040;

export interface RecordHeader extends Place {
  readonly sequence: number;
  readonly uuid: Uuid;
  readonly index: number;
  /** Of the data that follow, or of a read the most that is wanted. */
  readonly length: number;
}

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
  return { sequence, uuid, api, slot, subslot, index: body.skip(2).u16(), length: body.u32() };
}

/** That of a read has no status, and zeros in its place. */
export function answerHeader(type: number, header: RecordHeader, length: number, status = 0): Uint8Array {
  return block(type | RESPONSE, (writer) => {
    writeUuid(writer.u16(header.sequence), header.uuid)
      .u32(header.api)
      .u16(header.slot, header.subslot, 0, header.index);
    writer.u32(length, 0, status).zeros(RECORD_HEADER_SIZE - writer.length);
  });
}
