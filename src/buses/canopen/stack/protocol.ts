/** The numbers of CiA 301 and CiA 305 that both the node and the tools around it need. */
import { SdoAbort } from "./abort.js";

/** The predefined connection set. Those of a node have its ID added. */
export const CobId = {
  nmt: 0x000,
  sync: 0x080,
  emcy: 0x080,
  time: 0x100,
  tpdo1: 0x180,
  rpdo1: 0x200,
  sdoResponse: 0x580,
  sdoRequest: 0x600,
  errorControl: 0x700,
  lssResponse: 0x7e4,
  lssRequest: 0x7e5,
} as const;
export const PDO_ID_STEP = 0x100;

export const MAX_NODE_ID = 127;
export const UNCONFIGURED = 0xff;

/** A node without an ID stays in `initialising`. */
export type NmtState = "off" | "initialising" | "pre-operational" | "operational" | "stopped";

export const STATE_CODES: Readonly<Record<NmtState, number>> = {
  off: 0x00,
  initialising: 0x00,
  stopped: 0x04,
  operational: 0x05,
  "pre-operational": 0x7f,
};

export const NmtCommand = {
  start: 0x01,
  stop: 0x02,
  "pre-operational": 0x80,
  "reset-node": 0x81,
  "reset-communication": 0x82,
} as const;

export { BIT_RATES } from "../wire/bit-rates.js";

export const LssCommand = {
  switchGlobal: 0x04,
  configureNodeId: 0x11,
  configureBitTiming: 0x13,
  activateBitTiming: 0x15,
  store: 0x17,
  /** Four in a row: vendor, product, revision, serial number. */
  switchSelective: 0x40,
  selected: 0x44,
  /** Six in a row: vendor, product, and the lowest and highest revision and serial number. */
  identify: 0x46,
  identifyUnconfigured: 0x4c,
  identified: 0x4f,
  identifiedUnconfigured: 0x50,
  fastscan: 0x51,
  /** It is the first of four specifiers, one for each part of the LSS address. */
  inquireAddress: 0x5a,
  inquireNodeId: 0x5e,
} as const;

/** Vendor-ID, product code, revision number and serial number. */
export type LssAddress = readonly [number, number, number, number];
export const LssMode = { waiting: 0, configuration: 1 } as const;
export const LssResult = { ok: 0, unsupported: 1, storageFailed: 2 } as const;
/** In place of a bit's number, it makes every unconfigured slave answer and start again at the vendor-ID. */
export const FASTSCAN_RESTART = 0x80;

export const COB_ID_INVALID = 0x8000_0000;
export const COB_ID_NO_RTR = 0x4000_0000;
export const CAN_ID_MASK = 0x7ff;

/** CiA 301, 7.3.5: these belong to NMT, SDO, error control and LSS. */
const RESTRICTED_IDS = [
  [0x000, 0x07f],
  [0x101, 0x180],
  [0x581, 0x5ff],
  [0x601, 0x67f],
  [0x6e0, 0x6ff],
  [0x701, 0x7ff],
] as const;

/** The identifier of a COB-ID, or `undefined` while bit 31 switches its object off. */
export function activeId(cobId: number): number | undefined {
  return cobId & COB_ID_INVALID ? undefined : cobId & CAN_ID_MASK;
}

export function checkUnrestricted(id: number): void {
  if (RESTRICTED_IDS.some(([first, last]) => id >= first && id <= last)) throw new SdoAbort("invalid-value");
}

/** The identifier may change together with bit 31, in either direction, but not while it stays valid. */
export function checkCobIdChange(current: number, next: number): void {
  const [from, to] = [activeId(current), activeId(next)];
  if (to === undefined || to === from) return;
  if (from !== undefined) throw new SdoAbort("invalid-value");
  checkUnrestricted(to);
}
