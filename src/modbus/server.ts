/**
 * A Modbus server. The libraries for Node own their sockets and answer in promises, and serve each register by
 * itself; here a request has to be one consistent exchange, also on virtual time.
 */
import { ByteReader, unlessTruncated } from "../base/byte-reader.js";
import { byteAt, readBigEndian, writeBigEndian } from "../base/bytes.js";
import { alternatives } from "../base/text.js";
import {
  EXCEPTION,
  ExceptionCode,
  FunctionCode,
  HEADER_SIZE,
  LENGTH_END,
  MOST_REGISTERS,
} from "./protocol.js";

/** Function 4 reads the input registers. The other functions read and write the holding registers. */
export type RegisterTable = "input" | "holding";

export interface Registers {
  /** How the sentence "the registers 3 to 4 ..." ends, where they cannot be read or written. */
  readonly refusals: { readonly read: string; readonly write: string };
  canRead(address: number, count: number, table: RegisterTable): boolean;
  canWrite(address: number, count: number): boolean;
  read(address: number, table: RegisterTable): number;
  write(address: number, value: number): void;
  /** Comes once in each request, after its write and before its read. */
  exchange(): void;
}

export class ModbusException extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** Any unit ID is served. */
export class ModbusServer {
  constructor(
    private readonly registers: Registers,
    private readonly onRefusal: (exception: ModbusException) => void,
  ) {}

  /** Takes a whole ADU, and returns one. */
  answer(request: Uint8Array): Uint8Array {
    let response: Uint8Array;
    try {
      response = serve(request.subarray(HEADER_SIZE), this.registers);
    } catch (error) {
      if (!(error instanceof ModbusException)) throw error;
      this.onRefusal(error);
      response = new Uint8Array(HEADER_SIZE + 2);
      response.set([byteAt(request, HEADER_SIZE) | EXCEPTION, error.code], HEADER_SIZE);
    }
    response.set(request.subarray(0, HEADER_SIZE));
    writeBigEndian(response, 4, 2, response.length - LENGTH_END);
    return response;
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

/** Returns the response, behind room for a header. A request that it refuses changes nothing. */
function serve(pdu: Uint8Array, registers: Registers): Uint8Array {
  const { read, write } = decode(pdu);
  const table = byteAt(pdu, 0) === FunctionCode.readInput ? "input" : "holding";
  if (write && !registers.canWrite(write.address, write.count))
    throw missing(write, registers.refusals.write);
  if (read && !registers.canRead(read.address, read.count, table))
    throw missing(read, registers.refusals.read);
  for (let i = 0; write && i < write.count; i++)
    registers.write(write.address + i, readBigEndian(write.data, 2 * i, 2));
  registers.exchange();
  const response = new Uint8Array(HEADER_SIZE + (read ? 2 + 2 * read.count : 5));
  response.set(read ? [byteAt(pdu, 0), 2 * read.count] : pdu.subarray(0, 5), HEADER_SIZE);
  for (let i = 0; read && i < read.count; i++) {
    const word = registers.read(read.address + i, table);
    response[HEADER_SIZE + 2 + 2 * i] = word >> 8;
    response[HEADER_SIZE + 3 + 2 * i] = word;
  }
  return response;
}

function decode(pdu: Uint8Array): Request {
  const reader = new ByteReader(pdu);
  const request = unlessTruncated(() => readRequest(reader));
  if (!request || reader.left > 0)
    throw new ModbusException(
      ExceptionCode.illegalDataValue,
      `its ${pdu.length} bytes do not fit its function`,
    );
  return request;
}

function readRequest(reader: ByteReader): Request {
  const code = reader.u8();
  const span = (most: number): Span => {
    const [address, count] = [reader.u16(), reader.u16()];
    if (count < 1 || count > most)
      throw new ModbusException(
        ExceptionCode.illegalDataValue,
        `it names ${count} registers, expected 1 to ${most}`,
      );
    return { address, count };
  };
  const written = (most: number): Request["write"] => {
    const [where, size] = [span(most), reader.u8()];
    if (size !== 2 * where.count)
      throw new ModbusException(
        ExceptionCode.illegalDataValue,
        `it has ${size} bytes for ${where.count} registers`,
      );
    return { ...where, data: reader.bytes(size) };
  };
  switch (code) {
    case FunctionCode.readHolding:
    case FunctionCode.readInput:
      return { read: span(MOST_REGISTERS.read) };
    case FunctionCode.writeOne:
      return { write: { address: reader.u16(), count: 1, data: reader.bytes(2) } };
    case FunctionCode.writeMany:
      return { write: written(MOST_REGISTERS.written) };
    case FunctionCode.writeAndRead:
      return { read: span(MOST_REGISTERS.read), write: written(MOST_REGISTERS.writtenBeforeRead) };
    default:
      throw new ModbusException(
        ExceptionCode.illegalFunction,
        `its function is ${code}, expected ${alternatives(Object.values(FunctionCode))}`,
      );
  }
}

function missing({ address, count }: Span, flaw: string): ModbusException {
  return new ModbusException(
    ExceptionCode.illegalDataAddress,
    `the registers ${address} to ${address + count - 1}, counted from 0, ${flaw}`,
  );
}
