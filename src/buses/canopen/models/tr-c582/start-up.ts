import { SdoAbort } from "../../stack/abort.js";
import { u16, u32, u8 } from "../../stack/dictionary/data-types.js";
import { variable, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";
import { BIT_RATES, CAN_ID_MASK, CobId, MAX_NODE_ID } from "../../stack/protocol.js";
import { nmtStartUp } from "../../stack/start-up.js";

const NO_BOOT_UP = 0x8000;

/** How the node comes onto the bus: 1002h, 1F80h, 2100h, 2101h, 2110h and 2111h. */
export function startUpObjects(node: CanopenNode): ObjectDeclaration[] {
  const { layer } = node;
  const guard = (): void => {
    if (!layer.configurable) throw new SdoAbort("local-control");
  };
  return [
    variable(0x1002, "Manufacturer status register", u32, { default: 0 }),
    nmtStartUp(node, { default: 0x0c, values: [0x08, 0x0c] }),
    variable(0x2100, "COB-ID boot-up message", u16, {
      default: CobId.errorControl,
      bits: NO_BOOT_UP | CAN_ID_MASK,
      stored: "on-save",
      about: "The node-ID is added. Bit 15 leaves the frame out.",
      apply: (value) => (node.bootUpBase = value & NO_BOOT_UP ? undefined : value),
    }),
    variable(0x2101, "Send PDO at node start", u8, {
      default: 0b01,
      bits: 0b11,
      stored: "on-save",
      about: "Bit 0: TPDO1. Bit 1: TPDO2.",
      apply: (bits) => node.tpdos.forEach((pdo, i) => (pdo.sendsAtStart = (bits & (1 << i)) !== 0)),
    }),
    variable(0x2110, "LSS node-ID", u8, {
      default: 1,
      limits: [1, MAX_NODE_ID],
      about: "The pending node-ID. It becomes active at the next reset.",
      guard,
      read: () => layer.pendingNodeId,
      command(nodeId, done) {
        layer.pendingNodeId = nodeId;
        done();
      },
    }),
    variable(0x2111, "LSS bit timing", u8, {
      default: BIT_RATES.indexOf(250),
      limits: [0, BIT_RATES.length - 1],
      about: "The pending bit rate, 0 (1 Mbit/s) to 8 (10 kbit/s). It becomes active at power-on, if saved.",
      guard,
      read: () => BIT_RATES.findIndex((rate) => rate === layer.pendingBitRate),
      command(tableIndex, done) {
        layer.pendingBitRate = BIT_RATES[tableIndex] ?? layer.pendingBitRate;
        done();
      },
    }),
  ];
}
