/** A PNIO status has four bytes: ErrorCode, ErrorDecode, ErrorCode1 and ErrorCode2. */
import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";

/** The first byte names the service. */
export const Service = { connect: 0xdb, release: 0xdc, control: 0xdd, read: 0xde, write: 0xdf, alarm: 0xcf };

/** The other three bytes name the cause. */
export const Cause = {
  invalidIndex: 0x80b000,
  wrongLength: 0x80b100,
  invalidSlot: 0x80b200,
  invalidApi: 0x80b400,
  stateConflict: 0x80b500,
  accessDenied: 0x80b600,
  outOfRange: 0x80b700,
  invalidParameter: 0x80b800,
  storingFailed: 0x80a100,
  wrongState: 0x813d00,
  argumentsLength: 0x814000,
  unknownBlocks: 0x814001,
  iocrMissing: 0x814002,
  alarmCrCount: 0x814003,
  noRoomForConnection: 0x814004,
  unknownConnection: 0x814005,
  notAddressable: 0x814006,
};

/** Returns the cause for a faulty block, with the number of the faulty field. */
export const faulty = (block: keyof typeof FAULTY_BLOCKS, field: number): number =>
  0x810000 | (FAULTY_BLOCKS[block] << 8) | field;
const FAULTY_BLOCKS = {
  ar: 1,
  iocr: 2,
  expected: 3,
  alarmCr: 4,
  rpc: 7,
  record: 8,
  control: 20,
  release: 40,
};

/** The reason for an abort is the last byte of the status CF81FDxxh. */
export const Ending = {
  sequenceError: 0x01,
  instanceClosed: 0x02,
  outOfMemory: 0x03,
  watchdog: 0x05,
  startUpTimeout: 0x06,
  alarmLost: 0x08,
  wrongAlarm: 0x0b,
  callFailed: 0x0c,
  abort: 0x0d,
  connectedAgain: 0x0e,
  release: 0x0f,
  deviceDeactivated: 0x10,
  removed: 0x11,
  protocolViolation: 0x12,
  linkDown: 0x1b,
  renamed: 0x1f,
  factoryReset: 0x20,
  addressChanged: 0x25,
};
export const abortStatus = (ending: number): number => 0xcf81fd00 + ending;

/**
 * A controller's request cannot be carried out. The message says why, and what to change in the project. A
 * routine refusal has no message, and is not logged.
 */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }

  statusFor(service: number): number {
    return ((service << 24) | this.code) >>> 0;
  }
}

export function describeStatus(status: number): string {
  const [name] =
    Object.entries(Cause).find(([, code]) => code === (status & 0xffffff)) ??
    Object.entries(Ending).find(([, ending]) => abortStatus(ending) === status) ??
    [];
  return `${hex(status, 8)}h${name ? ` (${kebabCase(name).replaceAll("-", " ")})` : ""}`;
}
