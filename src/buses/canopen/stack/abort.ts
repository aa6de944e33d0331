import { hex } from "../../../base/hex.js";

/** The SDO abort codes of CiA 301. */
const ABORTS = {
  toggle: [0x0503_0000, "toggle bit did not alternate"],
  timeout: [0x0504_0000, "transfer timed out"],
  "unknown-command": [0x0504_0001, "unknown or unexpected command"],
  "block-size": [0x0504_0002, "invalid block size"],
  "sequence-number": [0x0504_0003, "invalid sequence number"],
  crc: [0x0504_0004, "CRC error"],
  "out-of-memory": [0x0504_0005, "out of memory"],
  "unsupported-access": [0x0601_0000, "unsupported access"],
  "write-only": [0x0601_0001, "object is write-only"],
  "read-only": [0x0601_0002, "object is read-only"],
  "no-object": [0x0602_0000, "object does not exist"],
  "not-mappable": [0x0604_0041, "object cannot be mapped"],
  "mapping-too-long": [0x0604_0042, "mapping exceeds the PDO's length"],
  incompatible: [0x0604_0043, "parameters are incompatible"],
  "internal-incompatibility": [0x0604_0047, "internal incompatibility"],
  hardware: [0x0606_0000, "hardware error"],
  "length-mismatch": [0x0607_0010, "length does not match"],
  "too-long": [0x0607_0012, "data too long"],
  "too-short": [0x0607_0013, "data too short"],
  "no-sub-index": [0x0609_0011, "sub-index does not exist"],
  "invalid-value": [0x0609_0030, "invalid value"],
  "too-high": [0x0609_0031, "value too high"],
  "too-low": [0x0609_0032, "value too low"],
  "max-below-min": [0x0609_0036, "maximum is below minimum"],
  "no-connection": [0x060a_0023, "no SDO connection available"],
  general: [0x0800_0000, "general error"],
  "cannot-store": [0x0800_0020, "data cannot be transferred or stored"],
  "local-control": [0x0800_0021, "refused because of local control or mode"],
  "device-state": [0x0800_0022, "refused in the present device state"],
  "no-dictionary": [0x0800_0023, "no object dictionary"],
  "no-data": [0x0800_0024, "no data available"],
} as const;

export type AbortName = keyof typeof ABORTS;

const MEANINGS = new Map<number, string>(Object.values(ABORTS));

export function abortCode(name: AbortName): number {
  return ABORTS[name][0];
}

/** A refusal that the master is told of. Anything else thrown inside the node is a bug. */
export class SdoAbort extends Error {
  readonly code: number;

  constructor(name: AbortName, options?: ErrorOptions) {
    super(describeAbort(abortCode(name)), options);
    this.code = abortCode(name);
  }
}

function abortMeaning(code: number): string {
  return MEANINGS.get(code) ?? "not a standard code";
}

export function describeAbort(code: number): string {
  return `abort ${hex(code, 8)}h (${abortMeaning(code)})`;
}

/** Ends a write that may have had to wait for storage. */
export type Done = (abort?: SdoAbort) => void;
