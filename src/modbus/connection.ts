/** One end of a Modbus TCP connection. What it receives may come split or joined. */
import { joined } from "../base/byte-writer.js";
import type { StreamEnd, StreamPeer } from "../net/stream.js";
import type { SerialQueue } from "../time/serial-queue.js";
import { sizeOfAdu } from "./protocol.js";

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
    for (let size = sizeOfAdu(bytes); size !== undefined && held; size = sizeOfAdu(bytes)) {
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
