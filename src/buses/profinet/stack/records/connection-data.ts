/** The records about the present connections, and the log book of earlier ones. */
import type { ByteWriter } from "../../../../base/byte-writer.js";
import { byteAt } from "../../../../base/bytes.js";
import type { Micros } from "../../../../time/clock.js";
import { EtherType } from "../../wire/ethernet.js";
import { OWN_REFERENCE } from "../alarm-channel.js";
import { block, BlockType, NIL, writeUuid } from "../blocks.js";
import type { ConnectRequest, Iocr } from "../connect-request.js";
import type { LogBookEntry } from "../connections.js";
import type { Relation } from "../relation.js";

const ALARM_CR_TYPE = 1;
/** The data status follows a frame's data and its cycle counter. */
const DATA_STATUS_OFFSET = 2;

export function apisOf({ io }: ConnectRequest): number[] {
  return [...new Set(io?.expected.map(({ api }) => api))];
}

/** ARData is empty with no connection. With `onlyApi`, a connection's other APIs are left out. */
export function arData(
  connections: readonly ConnectRequest[],
  relation: Relation | undefined,
  onlyApi?: number,
): Uint8Array {
  if (connections.length === 0) return new Uint8Array();
  const dataStatus = (iocr: Iocr): number => {
    const side = iocr === relation?.io.input ? relation.provider : relation?.consumer;
    return side ? byteAt(side.latest, iocr.dataLength + DATA_STATUS_OFFSET) : 0;
  };
  const writeOne = (writer: ByteWriter, connection: ConnectRequest): void => {
    const { uuid, object, properties, type, name, io } = connection;
    const parameterServer = { object: NIL, nameLength: 0 };
    for (const each of [uuid, object, parameterServer.object]) writeUuid(writer, each);
    writer.u32(properties).u16(type);
    writer.u16(...(io ? [ALARM_CR_TYPE, io.alarms.reference, OWN_REFERENCE] : [0, 0, 0]));
    // Where data do not go over UDP, both sides give the EtherType for a port.
    writer.u16(EtherType.profinet, EtherType.profinet);
    writer.u16(name.length).text(name).align(4).u16(parameterServer.nameLength).align(4);

    const iocrs = io?.iocrs ?? [];
    const [cycleCounter, transferStatus, furtherBlocks] = [0, 0, 0];
    writer.u16(iocrs.length).align(4);
    for (const iocr of iocrs)
      writer
        .u32(iocr.rtClass)
        .u16(iocr.direction, iocr.frameId, cycleCounter)
        .u8(dataStatus(iocr), transferStatus);
    const apis = apisOf(connection).filter((api) => api === (onlyApi ?? api));
    writer
      .u16(apis.length)
      .align(4)
      .u32(...apis)
      .u16(furtherBlocks)
      .align(4);
  };
  return block(BlockType.arData, (writer) => writer.list(connections, (each) => writeOne(writer, each)), 1);
}

export function logBook(entries: readonly LogBookEntry[], now: Micros): Uint8Array {
  return block(BlockType.logBook, (writer) =>
    writer
      .integers(8, [now])
      .list(entries, ({ time, uuid, status }) => writeUuid(writer.integers(8, [time]), uuid).u32(status, 0)),
  );
}
