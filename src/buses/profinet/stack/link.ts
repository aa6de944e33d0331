import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import { encodeFrame, type Frame, type Mac } from "../wire/ethernet.js";

export type Traffic = "cyclic" | "other";

/** A station's side of the wire. */
export interface Link {
  readonly mac: Mac;
  /** The counts begin at the boot. */
  readonly octets: { received: number; sent: number };
  send(frame: Uint8Array, traffic: Traffic): void;
  /** Runs `action` once every frame that has already arrived is delivered. */
  afterWaitingFrames(action: () => void): void;
}

export interface Context {
  readonly link: Link;
  readonly clock: Clock;
  readonly log: Log;
}

export function sendFrame(link: Link, frame: Omit<Frame, "source">): void {
  link.send(encodeFrame({ ...frame, source: link.mac }), "other");
}
