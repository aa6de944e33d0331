/** A recording's frames with what they show. A case may go back, and a decoder cannot, so all are decoded once. */
import { bytesToHex, hexToBytes } from "../../base/hex.js";
import type { NodeAddress } from "../../fieldbus/trace.js";
import { decoderFor, Decoding, type Decoded } from "../runner/decoding.js";
import type { Frames, Heard } from "../runner/session.js";
import type { Subject } from "../subject.js";
import { PackedFrames } from "./packed-frames.js";

export function withDecoding(frames: Frames, subjects: readonly [Subject, ...Subject[]]): Frames {
  const [decoding, packed, [{ bus }]] = [new Decoding(subjects), new PackedFrames(), subjects];
  for (let place = 0; place < frames.length; place++) {
    const { text, time } = frames.at(place) as Heard;
    packed.push({ time, text: JSON.stringify(decoding.decode(bus.parseFrame(text), time), tagged) });
  }
  return {
    length: frames.length,
    at(place) {
      const [heard, json] = [frames.at(place), packed.at(place)?.text ?? ""];
      return (
        heard && {
          ...heard,
          decoded: JSON.parse(json, json.includes('"$') ? untagged : undefined) as Decoded,
        }
      );
    },
  };
}

/** The nodes of which the frames show anything. If the subject has an address, only that one counts. */
export function encodersIn(frames: Frames, subject: Subject): NodeAddress[] {
  const nodes = new Set<NodeAddress>();
  const decoder = decoderFor([subject], ({ node }) => nodes.add(node));
  for (let place = 0; place < frames.length; place++) {
    const { text, time } = frames.at(place) as Heard;
    decoder.decode(subject.bus.parseFrame(text), time);
    decoder.takeProblems();
  }
  const { address } = subject;
  return [...nodes].filter(
    (node) => address === undefined || node === (decoder.nodeNamed?.(`${address}`) ?? address),
  );
}

/** JSON has neither large integers nor bytes. */
function tagged(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return { $integer: `${value}` };
  return value instanceof Uint8Array ? { $bytes: bytesToHex(value) } : value;
}

function untagged(_key: string, value: unknown): unknown {
  const { $integer, $bytes } = Object(value) as { $integer?: string; $bytes?: string };
  if ($integer !== undefined) return BigInt($integer);
  return $bytes === undefined ? value : hexToBytes($bytes);
}
