/** The records of the Ethernet interface and its two ports. */
import type { ByteWriter } from "../../../../base/byte-writer.js";
import type { Addressing } from "../addressing.js";
import { ACCESS_POINT, formatPlace, INTERFACE_SUBSLOT, type Place } from "../application.js";
import { block, BlockType } from "../blocks.js";
import type { Context } from "../link.js";
import { MAU_TYPE, portName, type Lldp } from "../lldp.js";
import { Cause, Refusal } from "../status.js";

const LinkState = { up: 0x0001, down: 0x0002 };
const COPPER = 1;
export const PORTS = 2;
export const LINKED_PORT: Place = { ...ACCESS_POINT, subslot: INTERFACE_SUBSLOT + 1 };

/** Each kind covers a range of subslots in slot 0. Subslot 0 stands for the whole module. */
const SUBSLOTS = {
  "access point": [0, ACCESS_POINT.subslot],
  interface: [INTERFACE_SUBSLOT, INTERFACE_SUBSLOT],
  port: [LINKED_PORT.subslot, INTERFACE_SUBSLOT + PORTS],
  "interface or port": [INTERFACE_SUBSLOT, INTERFACE_SUBSLOT + PORTS],
} as const;
export type PhysicalKind = keyof typeof SUBSLOTS;

export interface PortParts extends Context {
  readonly addressing: Addressing;
  readonly lldp: Lldp;
}

function isOfKind({ slot, subslot }: Place, kind: PhysicalKind): boolean {
  const [first, last] = SUBSLOTS[kind];
  return slot === ACCESS_POINT.slot && subslot >= first && subslot <= last;
}

export const isPort = (place: Place): boolean => isOfKind(place, "port");
export const isPhysical = (place: Place): boolean => isOfKind(place, "interface or port");

export function requireKind(place: Place, kind: PhysicalKind): Place {
  if (isOfKind(place, kind)) return place;
  const ends = [...new Set(SUBSLOTS[kind])].map((subslot) => formatPlace({ ...ACCESS_POINT, subslot }));
  throw new Refusal(Cause.invalidIndex, `that record belongs to the ${kind}, at ${ends.join(" to ")}`);
}

export function realData(parts: PortParts, place: Place): Uint8Array {
  return isPort(place) ? portData(place, parts.lldp) : interfaceData(parts);
}

/** All traffic of the interface passes the one port that has a link, and none is discarded or damaged. */
export function statistics({ link }: Context, { subslot }: Place): Uint8Array {
  const { received, sent } = subslot > LINKED_PORT.subslot ? { received: 0, sent: 0 } : link.octets;
  const [discards, errors] = [0, 0];
  return block(BlockType.statistics, (writer) =>
    writer.align(4).u32(received, sent, discards, discards, errors, errors),
  );
}

function interfaceData({ link, addressing: { name, ip } }: PortParts): Uint8Array {
  return block(BlockType.interface, (writer) =>
    writer
      .u8(name.length)
      .text(name)
      .align(4)
      .integers(6, [link.mac])
      .align(4)
      .u32(ip.address, ip.mask, ip.gateway),
  );
}

function portData({ slot, subslot }: Place, lldp: Lldp): Uint8Array {
  const number = subslot - INTERFACE_SUBSLOT;
  const [hasLink, name] = [subslot === LINKED_PORT.subslot, portName(number)];
  const neighbour = hasLink ? lldp.neighbour : undefined;
  return block(BlockType.port, (writer) => {
    const counted = (text: string): ByteWriter => writer.u8(text.length).text(text);
    writer.u16(0, slot, subslot);
    counted(name)
      .u8(neighbour ? 1 : 0)
      .align(4);
    if (neighbour) {
      // In the newer form of LLDP, the port's ID holds the station's name too.
      const [port = "", ...station] = neighbour.port.split(".");
      counted(port);
      counted(station.join(".") || neighbour.chassis)
        .align(4)
        .u32(0)
        .integers(6, [neighbour.mac])
        .align(4);
    }
    const boundaries = [0, 0];
    writer
      .u16(hasLink ? MAU_TYPE : 0)
      .align(4)
      .u32(...boundaries)
      .u16(hasLink ? LinkState.up : LinkState.down)
      .align(4)
      .u32(COPPER);
  });
}

/** Wraps one submodule's records for a record that covers several submodules. */
export function forSubmodule({ api, slot, subslot }: Place, records: Uint8Array[]): Uint8Array {
  if (records.length === 0) return new Uint8Array();
  return block(BlockType.multiple, (writer) =>
    writer
      .u16(0)
      .u32(api)
      .u16(slot, subslot)
      .bytes(...records),
  );
}
