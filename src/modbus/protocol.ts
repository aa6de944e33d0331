/** The numbers of Modbus, and the header that TCP puts before each request and response. */
import { readBigEndian, writeBigEndian } from "../base/bytes.js";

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

export const transactionOf = (adu: Uint8Array): number => readBigEndian(adu, 0, 2);

export function withTransaction(adu: Uint8Array, transaction: number): Uint8Array {
  const copy = Uint8Array.from(adu);
  writeBigEndian(copy, 0, 2, transaction);
  return copy;
}
