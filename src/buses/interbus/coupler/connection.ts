/** One client of Modbus TCP. Its requests may come split or joined. */
import { joined } from "../../../base/byte-writer.js";
import { byteAt, readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import type { StreamEnd, StreamPeer } from "../../../net/stream.js";
import type { SerialQueue } from "../../../time/serial-queue.js";
import { EXCEPTION, ModbusException, serve, type Registers } from "./modbus.js";

/** The transaction, the protocol, the length of what follows it, and the unit. */
export const HEADER_SIZE = 7;
const LENGTH_END = 6;
const LONGEST = 254;

export interface Server {
  readonly registers: Registers;
  readonly queue: SerialQueue;
  refused(exception: ModbusException): void;
}

export function modbusConnection(server: Server, peer: StreamPeer): StreamEnd {
  let held: Uint8Array | undefined = new Uint8Array();
  const receive = (chunk: Uint8Array): void => {
    if (!held) return;
    let bytes = held.length > 0 ? joined([held, chunk]) : chunk;
    for (let size = sizeOf(bytes); size !== undefined && held; size = sizeOf(bytes)) {
      if (typeof size === "string") {
        held = undefined;
        return peer.hangUp(`it does not speak Modbus TCP: ${size}`);
      }
      peer.write(respond(bytes.subarray(0, size), server));
      bytes = bytes.subarray(size);
    }
    held &&= bytes;
  };
  return { receive: (chunk) => server.queue.run(() => receive(chunk)), close: () => (held = undefined) };
}

/** Of the first request, once it is whole; or what shows that it is none. */
function sizeOf(bytes: Uint8Array): number | string | undefined {
  const [protocol, length] = [readBigEndian(bytes, 2, 2), readBigEndian(bytes, 4, 2)];
  if (bytes.length >= 4 && protocol !== 0) return `the protocol is ${hex(protocol, 4)}h, expected 0`;
  if (bytes.length < LENGTH_END) return undefined;
  if (length < 2 || length > LONGEST) return `the length is ${length}, expected 2 to ${LONGEST}`;
  return bytes.length >= LENGTH_END + length ? LENGTH_END + length : undefined;
}

function respond(request: Uint8Array, server: Server): Uint8Array {
  let response: Uint8Array;
  try {
    response = serve(request.subarray(HEADER_SIZE), server.registers, HEADER_SIZE);
  } catch (error) {
    if (!(error instanceof ModbusException)) throw error;
    server.refused(error);
    response = new Uint8Array(HEADER_SIZE + 2);
    response.set([byteAt(request, HEADER_SIZE) | EXCEPTION, error.code], HEADER_SIZE);
  }
  response.set(request.subarray(0, HEADER_SIZE));
  writeBigEndian(response, 4, 2, response.length - LENGTH_END);
  return response;
}
