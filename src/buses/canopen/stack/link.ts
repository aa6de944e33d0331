import type { Frame } from "../wire/frame.js";

export type Traffic = "boot-up" | "heartbeat" | "guard" | "emcy" | "sdo" | "pdo" | "lss";

/** The node's side of the bus. Frames go out labelled, so that a link can treat each kind in its own way. */
export interface Link {
  send(frame: Frame, traffic: Traffic): void;
  accept(id: number): void;
  reject(id: number): void;
  /** The node was reset or has lost its power, and what its controller still held is gone. */
  discardUnsent(): void;
}
