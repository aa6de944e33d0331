/** Ethernet over TCP, as QEMU's stream netdev has it: each frame behind its length in four bytes, high byte first. */
import { joined } from "../../../base/byte-writer.js";
import { readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import type { StreamEnd, StreamPeer } from "../../../net/stream.js";
import type { Segment } from "./segment.js";

const PREFIX_SIZE = 4;
/** A guest with offloading sends this much as one frame. Anything longer shows that the stream is out of step. */
const LONGEST_ANNOUNCED = 69_632;

export function carryFrames(segment: Segment, peer: StreamPeer): StreamEnd {
  const end = segment.connect({
    receive(frame) {
      const bytes = new Uint8Array(PREFIX_SIZE + frame.length);
      writeBigEndian(bytes, 0, PREFIX_SIZE, frame.length);
      bytes.set(frame, PREFIX_SIZE);
      peer.write(bytes);
    },
  });
  let held: Uint8Array = new Uint8Array();
  return {
    receive(chunk) {
      const bytes = held.length > 0 ? joined([held, chunk]) : chunk;
      let offset = 0;
      while (bytes.length - offset >= PREFIX_SIZE) {
        const [start, length] = [offset + PREFIX_SIZE, readBigEndian(bytes, offset, PREFIX_SIZE)];
        if (length > LONGEST_ANNOUNCED)
          return peer.hangUp(
            `it announced a frame of ${length} bytes; expected each frame behind its length in 4 bytes, high byte first`,
          );
        if (start + length > bytes.length) break;
        offset = start + length;
        end.receive(new Uint8Array(bytes.subarray(start, offset)));
      }
      held = bytes.subarray(offset);
    },
    close: () => end.close(),
  };
}
