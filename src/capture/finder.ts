/** How a bus says which captured packets are its own. */
import type { Micros } from "../time/clock.js";
import type { Packet } from "./packet.js";

export interface Origin {
  readonly channel: string;
  readonly time: Micros | undefined;
}

export interface FrameSink {
  /** The frame is as its bus's wire carries it. */
  frame(channel: string, frame: Uint8Array): void;
  /** The capture lacks something here, which `problem` names. */
  gap(channel: string, problem: string): void;
  /** The channel's last client has left. Only the transport shows that, and no frame. */
  hangUp(channel: string, cause: string): void;
  /** The user should know why packets of the bus are skipped. */
  remark(text: string): void;
}

export interface FrameFinder {
  /** Returns whether the packet belongs to its bus. */
  take(packet: Packet): boolean;
  /** The capture has ended. */
  finish?(): void;
}

/** Asking for an array's buffer takes longer than making a view of it, and thousands of packets lie in one. */
let latest:
  { readonly bytes: Uint8Array; readonly buffer: ArrayBufferLike; readonly offset: number } | undefined;

function viewOf(bytes: Uint8Array, start: number, size: number): Uint8Array {
  if (latest?.bytes !== bytes) latest = { bytes, buffer: bytes.buffer, offset: bytes.byteOffset };
  return new Uint8Array(latest.buffer, latest.offset + start, size);
}

/** Hands on a packet that is one frame. A cut one is a gap, as a decoder would take its end for the frame's. */
export function passWhole({ source, bytes, start, end, missing }: Packet, sink: FrameSink): true {
  const size = end - start;
  if (missing > 0) sink.gap(source, `the snap length cut a frame of ${size + missing} bytes to ${size}`);
  else sink.frame(source, viewOf(bytes, start, size));
  return true;
}
