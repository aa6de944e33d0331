/** One end of a Modbus TCP connection. What it receives may come split or joined. */
import { joined } from "../base/byte-writer.js";
import { readBigEndian } from "../base/bytes.js";
import { hex } from "../base/hex.js";
import type { StreamEnd, StreamPeer } from "../net/stream.js";
import type { SerialQueue } from "../time/serial-queue.js";
import { LENGTH_END } from "./protocol.js";

const LONGEST = 254;

/** `hear` gets each whole ADU, in its turn. A server answers with `peer.write(server.answer(adu))`. */
export function modbusConnection(
  peer: Pick<StreamPeer, "hangUp">,
  queue: Pick<SerialQueue, "run">,
  hear: (adu: Uint8Array) => void,
): StreamEnd {
  let held: Uint8Array | undefined = new Uint8Array();
  const receive = (chunk: Uint8Array): void => {
    if (!held) return;
    let bytes = held.length > 0 ? joined([held, chunk]) : chunk;
    for (let size = sizeOf(bytes); size !== undefined && held; size = sizeOf(bytes)) {
      if (typeof size === "string") {
        held = undefined;
        return peer.hangUp(`it does not speak Modbus TCP: ${size}`);
      }
      hear(bytes.subarray(0, size));
      bytes = bytes.subarray(size);
    }
    held &&= bytes;
  };
  return { receive: (chunk) => queue.run(() => receive(chunk)), close: () => (held = undefined) };
}

/** The size of the first ADU once that is whole, or what shows that it is none. */
function sizeOf(bytes: Uint8Array): number | string | undefined {
  const [protocol, length] = [readBigEndian(bytes, 2, 2), readBigEndian(bytes, 4, 2)];
  if (bytes.length >= 4 && protocol !== 0) return `the protocol is ${hex(protocol, 4)}h, expected 0`;
  if (bytes.length < LENGTH_END) return undefined;
  if (length < 2 || length > LONGEST) return `the length is ${length}, expected 2 to ${LONGEST}`;
  return bytes.length >= LENGTH_END + length ? LENGTH_END + length : undefined;
}
