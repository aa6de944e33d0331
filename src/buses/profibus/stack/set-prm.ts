/** The bytes of Set_Prm that are the same for every slave. */
import { readBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { CheckFault, StationStatus } from "./protocol.js";

/** Seven of the standard, and the one that the SPC3 chip takes for itself. */
export const STANDARD_BYTES = 7;
const CHIP_MILLISECONDS = 0x04;
const CHIP_RESERVED = 0xf8;
/** What DP-V1 has made of two of those bits. */
export const DpV1Status = { enabled: 0x80, failSafe: 0x40 };

export interface BusParameters {
  /** It is 0 if the master asks for no watchdog. */
  readonly watchdogMs: number;
  readonly maySync: boolean;
  readonly mayFreeze: boolean;
  readonly groups: number;
}

export const NO_PARAMETERS: BusParameters = { watchdogMs: 0, maySync: false, mayFreeze: false, groups: 0 };

export function watchdogMsOf([
  stationStatus = 0,
  factor1 = 0,
  factor2 = 0,
  ,
  ,
  ,
  ,
  chip = 0,
]: Uint8Array): number {
  return stationStatus & StationStatus.watchdog ? factor1 * factor2 * (chip & CHIP_MILLISECONDS ? 1 : 10) : 0;
}

export function readBusParameters(data: Uint8Array, ident: number, statusBits = 0): BusParameters {
  const [stationStatus = 0, factor1 = 0, factor2 = 0, , , , groups = 0, chip = 0] = data;
  const theirs = readBigEndian(data, 4, 2);
  if (theirs !== ident)
    throw new CheckFault(
      `the ident number is ${hex(theirs, 4)}h, expected ${hex(ident, 4)}h; use the GSD of vencoder describe, or start with --product-code 0x${hex(theirs, 4)}`,
    );
  if (chip & CHIP_RESERVED & ~statusBits)
    throw new CheckFault(
      `byte 8 is ${hex(chip, 2)}h, expected ${statusBits & CHIP_RESERVED ? `the bits ${hex(CHIP_RESERVED & ~statusBits, 2)}h` : "bits 3 to 7"} clear; turn DP-V1 and fail-safe off for this slave`,
    );
  const hasWatchdog = (stationStatus & StationStatus.watchdog) !== 0;
  if (hasWatchdog && factor1 * factor2 === 0)
    throw new CheckFault(
      `the watchdog is on with the factors ${factor1} and ${factor2}, expected 1 to 255 for both`,
    );
  return {
    watchdogMs: watchdogMsOf(data),
    maySync: (stationStatus & StationStatus.sync) !== 0,
    mayFreeze: (stationStatus & StationStatus.freeze) !== 0,
    groups,
  };
}
