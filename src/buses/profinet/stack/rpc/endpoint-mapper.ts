/** Tells a controller at which port the device's interface is, and what the device is. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import type { Mac } from "../../wire/ethernet.js";
import type { Addressing } from "../addressing.js";
import type { Identity } from "../application.js";
import { NIL, readUuid, writeUuid, type Uuid } from "../blocks.js";
import { systemDescription } from "../system-description.js";
import { Interface, objectOf, RPC_PORT } from "./packet.js";
import { Rejection, type Handler } from "./server.js";

const MapperOperation = { lookup: 2, freeHandle: 4 };
const Inquiry = { all: 0, byInterface: 1, byObject: 2 };
const NOT_REGISTERED = 0x16c9_a0d6;
const NDR_SYNTAX = "8A885D041CEB11C99FE808002B104860";
const Floor = { uuid: 0x0d, connectionless: 0x0a, udp: 0x08, ip: 0x09 };
const HANDLE_SIZE = 20;

interface Endpoint {
  readonly object: Uuid;
  readonly interface: Uuid;
  readonly version: number;
  /** A lookup that names this handle continues after this entry. */
  readonly handle: Uuid;
}

interface Lookup {
  readonly inquiry: number;
  readonly object: Uuid;
  readonly wanted: Uuid;
  readonly handle: Uuid;
  readonly most: number;
}

/** Each lookup gets one entry: first the mapper's own, and then the device's, as in p-net's pf_cmrpc_epm.c. */
export function endpointMapper(identity: Identity, addressing: Addressing, mac: Mac): Handler {
  const endpoints = [
    { object: NIL, interface: Interface.endpointMapper, version: 3 },
    { object: objectOf(identity, identity.instance), interface: Interface.device, version: 1 },
  ].map((each, i) => ({ ...each, handle: `${hex(i + 1, 8)}000010008000${hex(mac, 12)}` }));
  return ({ operation, body, littleEndian }, _from, answer) => {
    if (operation === MapperOperation.freeHandle) return answer(new Uint8Array(HANDLE_SIZE + 4));
    if (operation !== MapperOperation.lookup) return answer(Rejection.noSuchOperation);
    const lookup = unlessTruncated(() => readLookup(new ByteReader(body, littleEndian)));
    if (!lookup) return answer(Rejection.protocolError);
    const found = nextFor(lookup, endpoints);
    if (!found)
      return answer(
        new ByteWriter(true).zeros(HANDLE_SIZE).u32(0, lookup.most, 0, 0, NOT_REGISTERED).finish(),
      );
    const [annotation, tower] = [`${systemDescription(identity)}\0`, towerFor(found, addressing.ip.address)];
    const writer = writeUuid(new ByteWriter(true).u32(0), found.handle).u32(1, lookup.most, 0, 1);
    const towerPointer = 3;
    writeUuid(writer, found.object).u32(towerPointer, 0, annotation.length).text(annotation).align(4);
    answer(writer.u32(tower.length, tower.length).bytes(tower).align(4).u32(0).finish());
  };
}

function nextFor(
  { inquiry, object, wanted, handle, most }: Lookup,
  endpoints: readonly Endpoint[],
): Endpoint | undefined {
  if (most === 0) return undefined;
  const matches = endpoints.filter(
    (each) =>
      (!(inquiry & Inquiry.byInterface) || each.interface === wanted) &&
      (!(inquiry & Inquiry.byObject) || each.object === object),
  );
  if (handle === NIL) return matches[0];
  // p-net takes any handle for that of the first entry.
  const last = matches.findIndex((each) => each.handle === handle);
  return matches[Math.max(0, last) + 1];
}

function readLookup(reader: ByteReader): Lookup {
  const inquiry = reader.u32();
  const object = reader.u32() === 0 ? NIL : readUuid(reader);
  const hasInterface = reader.u32() !== 0;
  const wanted = hasInterface ? readUuid(reader) : NIL;
  const [version, versionOption, handleAttributes] = [hasInterface ? 4 : 0, 4, 4];
  const handle = readUuid(reader.skip(version + versionOption + handleAttributes));
  return { inquiry, object, wanted, handle, most: reader.u32() };
}

function towerFor(endpoint: Endpoint, address: number): Uint8Array {
  const named = (uuid: Uuid, version: number): ByteWriter =>
    writeUuid(new ByteWriter(true).u8(Floor.uuid), uuid).u16(version);
  const floors = [
    [named(endpoint.interface, endpoint.version), new ByteWriter().u16(0)],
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
