/** Which frames belong to a node, by its predefined identifiers. */
import { CobId } from "../../buses/canopen/stack/protocol.js";
import { isClassic, type Frame } from "../../buses/canopen/wire/frame.js";

/** The identifiers that a node sends on, less its ID. */
const NODE_BASES = [CobId.emcy, 0x180, 0x280, 0x380, 0x480, CobId.sdoResponse, CobId.errorControl];

/** An LSS answer does not say whose it is. */
export function mayBeFrom(nodeId: number, frame: Frame): boolean {
  return (
    isClassic(frame) &&
    !frame.remote &&
    (frame.id === CobId.lssResponse || NODE_BASES.includes(frame.id - nodeId))
  );
}

/** Whether the node sent the frame, or the frame is an SDO request to it. */
export function concerns(nodeId: number, frame: Frame): boolean {
  return (
    isClassic(frame) && (frame.id === CobId.sdoRequest + nodeId || NODE_BASES.includes(frame.id - nodeId))
  );
}
