/** Finds the stream of a cyclic frame. Most frames of a trace come this way, so it allocates nothing. */
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { DataLength } from "../stack/connect-request.js";
import { FRAME_ID_SIZE, TRAILER_SIZE } from "../stack/consumer.js";
import { destinationOf, EtherType, payloadStartOf, sourceOf, type Mac } from "../wire/ethernet.js";
import { Most } from "./limits.js";
import type { Stream } from "./station.js";

/** Those of IRT are among them. */
const FrameIds = { first: 0x0100, last: 0xfbff };
const Offset = { status: 2, transferStatus: 3 };

/** It is 0 for a frame that is not cyclic. */
export function cyclicIdOf(bytes: Uint8Array): number {
  const start = payloadStartOf(bytes);
  if (readBigEndian(bytes, start - 2, 2) !== EtherType.profinet) return 0;
  const frameId = readBigEndian(bytes, start, FRAME_ID_SIZE);
  return frameId >= FrameIds.first && frameId <= FrameIds.last ? frameId : 0;
}

export const dataStartOf = (bytes: Uint8Array): number => payloadStartOf(bytes) + FRAME_ID_SIZE;
export const dataStatusAt = (bytes: Uint8Array, trailer: number): number =>
  byteAt(bytes, trailer + Offset.status);

/**
 * Returns -1 for a frame that is cut off. A checksum or padding may follow the trailer. Where no length was
 * agreed, it is the last that looks like one: a data status, and then a transfer status of 0.
 */
export function trailerIn(bytes: Uint8Array, dataLength: number | undefined): number {
  const start = dataStartOf(bytes);
  const last = bytes.length - TRAILER_SIZE;
  if (dataLength !== undefined) return start + dataLength <= last ? start + dataLength : -1;
  for (let at = last; at >= start + DataLength.least; at--)
    if (bytes[at + Offset.status] !== 0 && bytes[at + Offset.transferStatus] === 0) return at;
  return last >= start + DataLength.least ? last : -1;
}

export const joins = ({ source, destination }: Stream, one: Mac, other: Mac): boolean =>
  (source === one && destination === other) || (source === other && destination === one);

/** It is a small integer, which a Map takes without boxing it. */
const hashOf = (source: Mac, destination: Mac, frameId: number): number =>
  (Math.imul(source | 0, 31) ^ destination ^ (frameId << 13)) & 0x3fff_ffff;

export class Streams {
  readonly all = new Set<Stream>();
  private readonly byHash = new Map<number, Stream[]>();

  get isFull(): boolean {
    return this.all.size >= Most.streams;
  }

  find(bytes: Uint8Array, frameId: number): Stream | undefined {
    const source = sourceOf(bytes);
    const destination = destinationOf(bytes);
    const bucket = this.byHash.get(hashOf(source, destination, frameId));
    if (bucket)
      for (const each of bucket)
        if (each.source === source && each.destination === destination && each.frameId === frameId)
          return each;
    return undefined;
  }

  add(stream: Stream): void {
    const hash = hashOf(stream.source, stream.destination, stream.frameId);
    this.byHash.set(hash, [...(this.byHash.get(hash) ?? []), stream]);
    this.all.add(stream);
  }

  remove(stream: Stream): void {
    const hash = hashOf(stream.source, stream.destination, stream.frameId);
    const rest = this.byHash.get(hash)?.filter((each) => each !== stream) ?? [];
    if (rest.length > 0) this.byHash.set(hash, rest);
    else this.byHash.delete(hash);
    this.all.delete(stream);
  }
}
