/** Tells a controller at which port the device's interface is, and what the device is. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import type { Mac } from "../../wire/ethernet.js";
import type { Addressing } from "../addressing.js";
import type { Identity } from "../application.js";
import { NIL, readUuid, writeUuid, type Uuid } from "../blocks.js";
import { Interface, objectOf, RPC_PORT } from "./packet.js";
import { Rejection, type Handler } from "./server.js";

const Asked = { lookup: 2, freeHandle: 4 };
const Inquiry = { all: 0, byInterface: 1, byObject: 2 };
const NOT_REGISTERED = 0x16c9_a0d6;
const NDR_SYNTAX = "8A885D041CEB11C99FE808002B104860";
const Floor = { uuid: 0x0d, connectionless: 0x0a, udp: 0x08, ip: 0x09 };
const HANDLE_SIZE = 20;

export function endpointMapper(identity: Identity, addressing: Addressing, mac: Mac): Handler {
  const handle = `000000010000100080000000${hex(mac, 12).slice(-8)}`;
  return ({ operation, body, littleEndian }, _from, answer) => {
    if (operation === Asked.freeHandle) return answer(new Uint8Array(HANDLE_SIZE + 4));
    if (operation !== Asked.lookup) return answer(Rejection.noSuchOperation);
    const lookup = unlessTruncated(() => readLookup(new ByteReader(body, littleEndian)));
    if (!lookup) return answer(Rejection.protocolError);
    const { inquiry, object, wanted, resumed, most } = lookup;
    const matches =
      (!(inquiry & Inquiry.byInterface) || wanted === Interface.device) &&
      (!(inquiry & Inquiry.byObject) || object === objectOf(identity));
    // There is one entry, so a lookup that goes on from its handle has reached the end.
    if (!matches || resumed)
      return answer(new ByteWriter(true).zeros(HANDLE_SIZE).u32(0, most, 0, 0, NOT_REGISTERED).finish());
    const [annotation, tower] = [annotationOf(identity), towerFor(addressing.ip.address)];
    const writer = writeUuid(new ByteWriter(true).u32(0), handle).u32(1, Math.max(1, most), 0, 1);
    const towerPointer = 3;
    writeUuid(writer, objectOf(identity)).u32(towerPointer, 0, annotation.length).text(annotation).align(4);
    answer(writer.u32(tower.length, tower.length).bytes(tower).align(4).u32(0).finish());
  };
}

function readLookup(reader: ByteReader): {
  inquiry: number;
  object: Uuid;
  wanted: Uuid;
  resumed: boolean;
  most: number;
} {
  const inquiry = reader.u32();
  const object = reader.u32() === 0 ? NIL : readUuid(reader);
  const hasInterface = reader.u32() !== 0;
  const wanted = hasInterface ? readUuid(reader) : NIL;
  const [version, versionOption, handleAttributes] = [hasInterface ? 4 : 0, 4, 4];
  const resumed = readUuid(reader.skip(version + versionOption + handleAttributes)) !== NIL;
  return { inquiry, object, wanted, resumed, most: reader.u32() };
}

/** Type, order number, hardware and software, each at the columns that the standard gives it. */
function annotationOf({ stationType, orderId, hardwareRevision, softwareVersion }: Identity): string {
  const version = softwareVersion.map((part) => `${part}`.padStart(3)).join("");
  return `${stationType.slice(0, 25).padEnd(25)} ${orderId.padEnd(20)} ${`${hardwareRevision}`.padStart(5)} V${version}\0`;
}

function towerFor(address: number): Uint8Array {
  const named = (uuid: Uuid, version: number): ByteWriter =>
    writeUuid(new ByteWriter(true).u8(Floor.uuid), uuid).u16(version);
  const floors = [
    [named(Interface.device, 1), new ByteWriter().u16(0)],
    [named(NDR_SYNTAX, 2), new ByteWriter().u16(0)],
    [new ByteWriter().u8(Floor.connectionless), new ByteWriter().u16(0)],
    [new ByteWriter().u8(Floor.udp), new ByteWriter().u16(RPC_PORT)],
    [new ByteWriter().u8(Floor.ip), new ByteWriter().u32(address)],
  ];
  const tower = new ByteWriter(true);
  return tower
    .list(floors, (sides) => sides.forEach((side) => tower.u16(side.length).bytes(side.finish())))
    .finish();
}
