/**
 * A Modbus server's functions. The libraries for Node own their sockets and answer in promises, and serve each
 * register by itself; here a request has to be one cycle of the ring, also on virtual time.
 */
import { ByteReader, unlessTruncated } from "../../../base/byte-reader.js";
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { alternatives } from "../../../base/text.js";

export interface Registers {
  canRead(address: number, count: number): boolean;
  canWrite(address: number, count: number): boolean;
  read(address: number): number;
  write(address: number, value: number): void;
  /** Comes once in each request, after its write and before its read. */
  exchange(): void;
}

export const Service = { readHolding: 3, readInput: 4, writeOne: 6, writeMany: 16, writeAndRead: 23 };
export const EXCEPTION = 0x80;
const Exception = { function: 1, address: 2, value: 3 };
const MOST = { read: 125, written: 123, writtenBeforeRead: 121 };

export class ModbusException extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

interface Span {
  readonly address: number;
  readonly count: number;
}

interface Request {
  readonly read?: Span;
  readonly write?: Span & { readonly data: Uint8Array };
}

/** Returns the response, behind `room` bytes for a header. A request that it refuses changes nothing. */
export function serve(pdu: Uint8Array, registers: Registers, room: number): Uint8Array {
  const { read, write } = decode(pdu);
  if (write && !registers.canWrite(write.address, write.count)) throw missing(write, "are no OUT words");
  if (read && !registers.canRead(read.address, read.count)) throw missing(read, "are not all there");
  for (let i = 0; write && i < write.count; i++)
    registers.write(write.address + i, readBigEndian(write.data, 2 * i, 2));
  registers.exchange();
  const response = new Uint8Array(room + (read ? 2 + 2 * read.count : 5));
  response.set(read ? [byteAt(pdu, 0), 2 * read.count] : pdu.subarray(0, 5), room);
  for (let i = 0; read && i < read.count; i++) {
    const word = registers.read(read.address + i);
    response[room + 2 + 2 * i] = word >> 8;
    response[room + 3 + 2 * i] = word;
  }
  return response;
}

function decode(pdu: Uint8Array): Request {
  const reader = new ByteReader(pdu);
  const request = unlessTruncated(() => readRequest(reader));
  if (!request || reader.left > 0)
    throw new ModbusException(Exception.value, `its ${pdu.length} bytes do not fit its function`);
  return request;
}

function readRequest(reader: ByteReader): Request {
  const code = reader.u8();
  const span = (most: number): Span => {
    const [address, count] = [reader.u16(), reader.u16()];
    if (count < 1 || count > most)
      throw new ModbusException(Exception.value, `it names ${count} registers, expected 1 to ${most}`);
    return { address, count };
  };
  const written = (most: number): Request["write"] => {
    const [where, size] = [span(most), reader.u8()];
    if (size !== 2 * where.count)
      throw new ModbusException(Exception.value, `it has ${size} bytes for ${where.count} registers`);
    return { ...where, data: reader.bytes(size) };
  };
  switch (code) {
    case Service.readHolding:
    case Service.readInput:
      return { read: span(MOST.read) };
    case Service.writeOne:
      return { write: { address: reader.u16(), count: 1, data: reader.bytes(2) } };
    case Service.writeMany:
      return { write: written(MOST.written) };
    case Service.writeAndRead:
      return { read: span(MOST.read), write: written(MOST.writtenBeforeRead) };
    default:
      throw new ModbusException(
        Exception.function,
        `its function is ${code}, expected ${alternatives(Object.values(Service))}`,
      );
  }
}

function missing({ address, count }: Span, flaw: string): ModbusException {
  return new ModbusException(
    Exception.address,
    `the registers ${address} to ${address + count - 1}, counted from 0, ${flaw}; see vencoder describe`,
  );
}
