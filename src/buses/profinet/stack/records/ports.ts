/** The records of the Ethernet interface and its two ports. */
import type { ByteWriter } from "../../../../base/byte-writer.js";
import type { Addressing } from "../addressing.js";
import { INTERFACE_SUBSLOT, type Place } from "../application.js";
import { block, BlockType } from "../blocks.js";
import type { Context } from "../link.js";
import { MAU_TYPE, portName, type Lldp } from "../lldp.js";

const LinkState = { up: 0x0001, down: 0x0002 };
const COPPER = 1;

export function interfaceData({ link }: Context, { name, ip }: Addressing): Uint8Array {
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

export function portData({ slot, subslot }: Place, lldp: Lldp): Uint8Array {
  const number = subslot - INTERFACE_SUBSLOT;
  const [hasLink, name] = [number === 1, portName(number)];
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

/** Wraps a submodule's record for one that holds those of several. */
export function forSubmodule({ api, slot, subslot }: Place, record: Uint8Array): Uint8Array {
  return block(BlockType.multiple, (writer) => writer.u16(0).u32(api).u16(slot, subslot).bytes(record));
}
