/** Finds the stream of a cyclic frame. Most frames of a trace come this way, so it allocates nothing. */
import { byteAt, bigU16At } from "../../../base/bytes.js";
import { DataLength } from "../stack/connect-request.js";
import { FRAME_ID_SIZE, TRAILER_SIZE } from "../stack/consumer.js";
import { EtherType, payloadStartOf, type Mac } from "../wire/ethernet.js";
import { Most } from "./limits.js";
import type { Stream } from "./station.js";

/** Those of IRT are among them. */
const FrameIds = { first: 0x0100, last: 0xfbff };
const Offset = { status: 2, transferStatus: 3 };

/** It is 0 for a frame that is not cyclic. */
export function cyclicIdOf(bytes: Uint8Array): number {
  const start = payloadStartOf(bytes);
  if (bigU16At(bytes, start - 2) !== EtherType.profinet) return 0;
  const frameId = bigU16At(bytes, start);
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

/** A frame begins with its destination and its source. Their 48 bits would be boxed, so they are compared as bytes. */
const Addresses = { size: 12, destinationEnd: 4, sourceEnd: 10 };

/** It takes the last 16 bits of each address, and is a small integer, which a Map takes without boxing it. */
const hashOf = (source: Mac, destination: Mac, frameId: number): number =>
  (((source & 0xffff) * 31) ^ (destination & 0xffff) ^ (frameId << 13)) & 0x3fff_ffff;

function startsWith(bytes: Uint8Array, start: Uint8Array): boolean {
  for (let i = 0; i < start.length; i++) if (bytes[i] !== start[i]) return false;
  return true;
}

export class Streams {
  readonly all = new Set<Stream>();
  private readonly byHash = new Map<number, { readonly stream: Stream; readonly addresses: Uint8Array }[]>();

  get isFull(): boolean {
    return this.all.size >= Most.streams;
  }

  find(bytes: Uint8Array, frameId: number): Stream | undefined {
    const bucket = this.byHash.get(
      hashOf(bigU16At(bytes, Addresses.sourceEnd), bigU16At(bytes, Addresses.destinationEnd), frameId),
    );
    if (bucket)
      for (const { stream, addresses } of bucket)
        if (stream.frameId === frameId && startsWith(bytes, addresses)) return stream;
    return undefined;
  }

  /** `bytes` is one of its frames. */
  add(stream: Stream, bytes: Uint8Array): void {
    const hash = hashOf(stream.source, stream.destination, stream.frameId);
    const addresses = new Uint8Array(bytes.subarray(0, Addresses.size));
    this.byHash.set(hash, [...(this.byHash.get(hash) ?? []), { stream, addresses }]);
    this.all.add(stream);
  }

  remove(stream: Stream): void {
    const hash = hashOf(stream.source, stream.destination, stream.frameId);
    const rest = this.byHash.get(hash)?.filter((each) => each.stream !== stream) ?? [];
    if (rest.length > 0) this.byHash.set(hash, rest);
    else this.byHash.delete(hash);
    this.all.delete(stream);
  }
}
