/** The numbers of Modbus, and the header that TCP puts before each request and response. */
import { readBigEndian, writeBigEndian } from "../base/bytes.js";
import { hex } from "../base/hex.js";
import { kebabCase } from "../base/text.js";

export const MODBUS_PORT = 502;
export const FunctionCode = { readHolding: 3, readInput: 4, writeOne: 6, writeMany: 16, writeAndRead: 23 };
/** A response has this bit in its function code if the request was refused. */
export const EXCEPTION = 0x80;
export const ExceptionCode = {
  illegalFunction: 1,
  illegalDataAddress: 2,
  illegalDataValue: 3,
  serverDeviceFailure: 4,
  acknowledge: 5,
  serverDeviceBusy: 6,
  gatewayPathUnavailable: 10,
  gatewayTargetFailedToRespond: 11,
};
export const MOST_REGISTERS = { read: 125, written: 123, writtenBeforeRead: 121 };

/** The MBAP header: the transaction, the protocol, the length of what follows it, and the unit. With a PDU it makes an ADU. */
export const HEADER_SIZE = 7;
export const LENGTH_END = 6;
const LONGEST = 254;

export const transactionOf = (adu: Uint8Array): number => readBigEndian(adu, 0, 2);

export function withTransaction(adu: Uint8Array, transaction: number): Uint8Array {
  const copy = Uint8Array.from(adu);
  writeBigEndian(copy, 0, 2, transaction);
  return copy;
}

/** The size of the first ADU once that is whole, or what shows that it is none. */
export function sizeOfAdu(bytes: Uint8Array): number | string | undefined {
  const [protocol, length] = [readBigEndian(bytes, 2, 2), readBigEndian(bytes, 4, 2)];
  if (bytes.length >= 4 && protocol !== 0) return `the protocol is ${hex(protocol, 4)}h, expected 0`;
  if (bytes.length < LENGTH_END) return undefined;
  if (length < 2 || length > LONGEST) return `the length is ${length}, expected 2 to ${LONGEST}`;
  return bytes.length >= LENGTH_END + length ? LENGTH_END + length : undefined;
}

export function tellException(code: number): string {
  const [name = "unknown"] = Object.entries(ExceptionCode).find(([, each]) => each === code) ?? [];
  return `exception ${code}, ${kebabCase(name)}`;
}
