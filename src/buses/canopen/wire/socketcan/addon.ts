import { createRequire } from "node:module";
import { MAX_CLASSIC_LENGTH, type Frame } from "../frame.js";

interface AddonMessage {
  id: number;
  data: Buffer;
  ext?: boolean;
  rtr?: boolean;
  err?: boolean;
}

/** A frame passes if its identifier and flags equal `id` in the bits of `mask`. */
export interface KernelFilter {
  readonly id: number;
  readonly mask: number;
}

/** The part of the `socketcan` package that we use. It is optional, so its own types may be missing. */
export interface Channel {
  addListener(event: "onMessage", listener: (message: AddonMessage) => void): void;
  addListener(event: "onStopped", listener: () => void): void;
  start(): void;
  stop(): void;
  send(message: AddonMessage): number;
  setRxFilters(filters: readonly KernelFilter[]): void;
}

export interface Addon {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): Channel;
}

export interface RawSocket {
  /** Never blocks. False means that the kernel did not take the frame. */
  send(frame: Frame): boolean;
  /** Error frames always pass. */
  filter(filters: readonly KernelFilter[]): void;
  close(): void;
}

export interface RawSocketEvents {
  frame(frame: Frame): void;
  /** The interface went down or away. The socket is closed. */
  lost(): void;
}

export function loadAddon(): Addon | undefined {
  try {
    return createRequire(import.meta.url)("socketcan") as Addon;
  } catch {
    return undefined;
  }
}

/** Reads through the addon's own thread, which can tell an FD frame only by its length. */
export function readThroughAddon(channel: Channel, events: RawSocketEvents): RawSocket {
  let open = true;
  channel.addListener("onMessage", ({ id, data, ext, rtr, err }) => {
    events.frame({
      id,
      data: rtr ? new Uint8Array(data.length) : new Uint8Array(data),
      remote: rtr,
      extended: ext,
      error: err,
      fd: data.length > MAX_CLASSIC_LENGTH,
    });
  });
  channel.addListener("onStopped", () => {
    if (open) events.lost();
    open = false;
  });
  channel.start();
  return {
    send: ({ id, data, extended, remote }) =>
      channel.send({ id, data: Buffer.from(data), ext: extended, rtr: remote }) >= 0,
    filter: (filters) => open && channel.setRxFilters(filters),
    close: () => {
      if (!open) return;
      open = false;
      channel.stop();
    },
  };
}
