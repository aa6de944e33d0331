/** A Modbus TCP client for holding registers. It has one request under way at a time, as many servers take no more. */
import { ByteWriter } from "../base/byte-writer.js";
import { byteAt, pieces, readBigEndian, sameBytes } from "../base/bytes.js";
import { formatValue } from "../base/value.js";
import type { StreamEnd } from "../net/stream.js";
import { MILLISECOND, type Clock, type Micros } from "../time/clock.js";
import { Mutex } from "../time/mutex.js";
import { Signal } from "../time/signal.js";
import type { Task } from "../time/task.js";
import { modbusConnection } from "./connection.js";
import {
  EXCEPTION,
  ExceptionCode,
  FunctionCode,
  HEADER_SIZE,
  MOST_REGISTERS,
  tellException,
  transactionOf,
} from "./protocol.js";

export class ModbusError extends Error {
  /** @param code That of the exception, if the request was refused. */
  constructor(
    readonly reason: "silent" | "refused" | "nonsense",
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

export interface ClientOptions {
  readonly unit: number;
  send(adu: Uint8Array): void;
  timeLimit(): Micros;
}

export class ModbusClient {
  /** Each is an ADU, or why the stream holds none. */
  private readonly responses: Signal<Uint8Array | string>;
  private readonly mutex = new Mutex();
  private stream: StreamEnd | undefined;
  private transaction = 0;
  private hasWriteAndRead = true;

  constructor(
    clock: Clock,
    private readonly options: ClientOptions,
  ) {
    this.responses = new Signal(clock);
  }

  /** Takes what the server sends, in pieces of any size. */
  receive(bytes: Uint8Array): void {
    const hangUp = (cause: string): void => {
      this.stream = undefined;
      this.responses.emit(cause);
    };
    this.stream ??= modbusConnection({ hangUp }, { run: (task) => task() }, (adu) =>
      this.responses.emit(adu),
    );
    this.stream.receive(bytes);
  }

  /** More registers than fit one response take several requests. */
  *read(address: number, count: number): Task<number[]> {
    const words: number[] = [];
    while (words.length < count) {
      const [first, size] = [address + words.length, Math.min(count - words.length, MOST_REGISTERS.read)];
      const pdu = new ByteWriter().u8(FunctionCode.readHolding).u16(first, size);
      words.push(...(yield* this.ask(pdu.finish(), first, (data) => wordsIn(data, size))));
    }
    return words;
  }

  *write(address: number, words: readonly number[]): Task {
    const pdu = withWords(new ByteWriter().u8(FunctionCode.writeMany), address, words);
    yield* this.ask(pdu, address, (data) => sameBytes(data, pdu.subarray(1, 5)) || undefined);
  }

  /** It takes two requests where the server lacks function 23. */
  *writeAndRead(address: number, words: readonly number[], readAt: number, count: number): Task<number[]> {
    try {
      const start = new ByteWriter().u8(FunctionCode.writeAndRead).u16(readAt, count);
      if (this.hasWriteAndRead)
        return yield* this.ask(withWords(start, address, words), address, (data) => wordsIn(data, count));
    } catch (error) {
      if (!(error instanceof ModbusError && error.code === ExceptionCode.illegalFunction)) throw error;
      this.hasWriteAndRead = false;
    }
    yield* this.write(address, words);
    return yield* this.read(readAt, count);
  }

  /** `decode` gets what follows the function code, and gives `undefined` if that does not fit the request. */
  private *ask<T>(pdu: Uint8Array, address: number, decode: (data: Uint8Array) => T | undefined): Task<T> {
    const request = `function ${byteAt(pdu, 0)} at register ${address}`;
    const response = yield* this.mutex.run(this.transact(pdu, request));
    const [code, data] = [byteAt(response, 0), response.subarray(1)];
    if (code === (byteAt(pdu, 0) | EXCEPTION) && data.length === 1) throw refusal(request, byteAt(data, 0));
    const result = code === pdu[0] ? decode(data) : undefined;
    if (result !== undefined) return result;
    throw new ModbusError("nonsense", `the Modbus server answers ${request} with ${formatValue(response)}`);
  }

  /** A response with another transaction ID is a late one, and is passed over. */
  private *transact(pdu: Uint8Array, request: string): Task<Uint8Array> {
    const { options } = this;
    const [transaction, limit] = [(this.transaction = (this.transaction + 1) & 0xffff), options.timeLimit()];
    const adu = new ByteWriter()
      .u16(transaction, 0, 1 + pdu.length)
      .u8(options.unit)
      .bytes(pdu);
    const response = yield* this.responses.first(
      limit,
      (each) => (typeof each === "string" || transactionOf(each) === transaction ? each : undefined),
      () => options.send(adu.finish()),
    );
    if (response instanceof Uint8Array) return response.subarray(HEADER_SIZE);
    if (response) throw new ModbusError("nonsense", `the server answers ${request}, but ${response}`);
    throw new ModbusError(
      "silent",
      `the Modbus server does not answer ${request} within ${limit / MILLISECOND} ms`,
    );
  }
}

function withWords(start: ByteWriter, address: number, words: readonly number[]): Uint8Array {
  return start
    .u16(address, words.length)
    .u8(2 * words.length)
    .u16(...words)
    .finish();
}

function wordsIn(data: Uint8Array, count: number): number[] | undefined {
  if (data[0] !== 2 * count || data.length !== 1 + 2 * count) return undefined;
  return pieces(data.subarray(1), 2).map((word) => readBigEndian(word));
}

function refusal(request: string, code: number): ModbusError {
  return new ModbusError("refused", `the Modbus server refuses ${request} with ${tellException(code)}`, code);
}
