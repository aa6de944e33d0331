/** What the transport needs of a way to SocketCAN. There are two: the system calls, and the `socketcan` package. */
import type { Micros } from "../../../../time/clock.js";
import type { Demand } from "../bus.js";
import { MAX_STANDARD_ID, type Frame } from "../frame.js";

/** The flags in an identifier of <linux/can.h>. */
export const EXTENDED_FLAG = 0x80000000;
export const REMOTE_FLAG = 0x40000000;
export const ERROR_FLAG = 0x20000000;
/** The kernel takes 512, and the package would not tell us of a refusal. */
const MOST_FILTERS = 511;

/** A frame passes if its identifier and flags equal `id` in the bits of `mask`. */
export interface KernelFilter {
  readonly id: number;
  readonly mask: number;
}

export interface CanSocket {
  /** Never blocks. False means that the kernel did not take the frame. */
  send(frame: Frame): boolean;
  /** Error frames always pass. */
  filter(filters: readonly KernelFilter[]): void;
  /** The Unix time at which the kernel got the frame that was read last. It keeps these from the first call on. */
  stamp?(): Micros | undefined;
  close(): void;
}

export interface CanSocketEvents {
  frame(frame: Frame): void;
  /** The interface went down or away. The socket is closed. */
  lost(): void;
}

/** It throws if the socket cannot be opened. */
export type Driver = (name: string, events: CanSocketEvents) => CanSocket;

/** Foreign traffic that the kernel keeps away costs nothing, and cannot crowd a request out of the socket. */
export function filtersFor(demand: Demand): KernelFilter[] {
  if (demand === "all" || demand.size > MOST_FILTERS) return [{ id: 0, mask: 0 }];
  const mask = EXTENDED_FLAG + REMOTE_FLAG + MAX_STANDARD_ID;
  // A node listens for a PDO's requests only once it is started, and the first may come right behind that command.
  const everyRemoteFrame = { id: REMOTE_FLAG, mask: REMOTE_FLAG };
  return [everyRemoteFrame, ...[...demand].map((id) => ({ id, mask }))];
}
