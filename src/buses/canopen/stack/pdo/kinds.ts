/** What tells the two directions of PDO apart, and what they share. */
import type { PdoLayout } from "../capabilities.js";
import { addressOf, type Address } from "../dictionary/address.js";
import { nodeIdPlus, type Access, type EntrySpec } from "../dictionary/declaration.js";
import {
  CAN_ID_MASK,
  checkCobIdChange,
  COB_ID_INVALID,
  COB_ID_NO_RTR,
  CobId,
  PDO_ID_STEP,
} from "../protocol.js";

export const PREDEFINED_PDOS = 4;
export const MOST_PDOS = 512;

export interface PdoKind {
  readonly name: "RPDO" | "TPDO";
  readonly firstParameter: number;
  readonly firstMapping: number;
  /** The first PDO's default COB-ID is this plus the node-ID. */
  readonly firstCobId: number;
  /** What an entry must allow, to be mapped. */
  readonly access: readonly Access[];
}

export const RPDO: PdoKind = {
  name: "RPDO",
  firstParameter: 0x1400,
  firstMapping: 0x1600,
  firstCobId: CobId.rpdo1,
  access: ["rw", "wo"],
};

export const TPDO: PdoKind = {
  name: "TPDO",
  firstParameter: 0x1800,
  firstMapping: 0x1a00,
  firstCobId: CobId.tpdo1,
  access: ["ro", "rw", "const"],
};

export function isMapping(index: number): boolean {
  return [RPDO, TPDO].some(({ firstMapping }) => index >= firstMapping && index < firstMapping + MOST_PDOS);
}

/** The entries that a master must clear before it changes a PDO. */
export function locksOf(kind: PdoKind, number: number): { readonly cobId: Address; readonly count: Address } {
  return {
    cobId: addressOf(kind.firstParameter + number - 1, 1),
    count: addressOf(kind.firstMapping + number - 1, 0),
  };
}

export function cobIdSpec(
  kind: PdoKind,
  { number, enabled }: PdoLayout,
  current: () => number,
): EntrySpec<number> {
  const predefined = kind.firstCobId + (number - 1) * PDO_ID_STEP + (enabled ? 0 : COB_ID_INVALID);
  return {
    default: number <= PREDEFINED_PDOS ? nodeIdPlus(predefined) : COB_ID_INVALID,
    bits: COB_ID_INVALID | COB_ID_NO_RTR | CAN_ID_MASK,
    stored: "on-save",
    check: (cobId) => checkCobIdChange(current(), cobId),
  };
}
