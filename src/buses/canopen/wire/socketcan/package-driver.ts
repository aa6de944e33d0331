import { createRequire } from "node:module";
import { MAX_CLASSIC_LENGTH } from "../frame.js";
import type { CanSocket, CanSocketEvents, Driver, KernelFilter } from "./driver.js";

interface AddonMessage {
  id: number;
  data: Buffer;
  ext?: boolean;
  rtr?: boolean;
  err?: boolean;
}

/** The part of the `socketcan` package that we use. It is optional, so its own types may be missing. */
interface Channel {
  addListener(event: "onMessage", listener: (message: AddonMessage) => void): void;
  addListener(event: "onStopped", listener: () => void): void;
  start(): void;
  stop(): void;
  send(message: AddonMessage): number;
  setRxFilters(filters: readonly KernelFilter[]): void;
}

interface Addon {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): Channel;
}

/** It reads on a thread of its own, and can tell an FD frame only by its length. */
export function loadPackageDriver(): Driver | undefined {
  try {
    const addon = createRequire(import.meta.url)("socketcan") as Addon;
    return (name, events) => start(addon.createRawChannelWithOptions(name, { non_block_send: true }), events);
  } catch {
    return undefined;
  }
}

function start(channel: Channel, events: CanSocketEvents): CanSocket {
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
