import type { Socket } from "node:net";
import { loadLinuxLibc } from "./libc.js";

const IPPROTO_TCP = 6;
const TCP_QUICKACK = 12;
const ON = Int32Array.of(1);

/**
 * A client without TCP_NODELAY holds a small frame back until the one before is acknowledged, and Linux puts that
 * off by 40 ms. Node has neither this option nor a public way to the descriptor; without one, nothing is done.
 */
export function acknowledgeNow(socket: Socket): void {
  const descriptor = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  if (descriptor >= 0) loadLinuxLibc()?.setsockopt(descriptor, IPPROTO_TCP, TCP_QUICKACK, ON, ON.byteLength);
}

/** An answer carries the acknowledgement, so only what gets none needs one of its own. Call it after `on("data")`. */
export function acknowledgeUnanswered(socket: Socket): void {
  let writtenBefore = 0;
  socket.prependListener("data", () => (writtenBefore = socket.bytesWritten));
  socket.on("data", () => socket.bytesWritten === writtenBefore && acknowledgeNow(socket));
}
