import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import type { Frame } from "../wire/frame.js";
import type { ObjectDeclaration } from "./dictionary/declaration.js";
import type { Dictionary } from "./dictionary/dictionary.js";
import type { Inbox } from "./inbox.js";
import type { NmtState } from "./protocol.js";

export type Traffic = "boot-up" | "heartbeat" | "guard" | "emcy" | "sdo" | "pdo" | "lss";

/** The node's side of the bus. Frames go out labelled, so that a link can treat each kind in its own way. */
export interface Link {
  send(frame: Frame, traffic: Traffic): void;
  accept(id: number): void;
  reject(id: number): void;
  /** The node was reset or has lost its power, and what its controller still held is gone. */
  discardUnsent(): void;
}

/** What every service knows of its node. */
export interface NodeContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly dictionary: Dictionary;
  readonly inbox: Inbox;
  readonly nodeId: number;
  readonly state: NmtState;
  /** It has booted, and is in PRE-OPERATIONAL, OPERATIONAL or STOPPED. */
  readonly online: boolean;
  send(frame: Frame, traffic: Traffic): void;
  enter(state: NmtState): void;
}

export type ResetScope = "power" | "node" | "communication";

/** A part of a node that owns some objects and follows the node's life. */
export interface Service {
  objects?(): ObjectDeclaration[];
  /** Before every reset, and when the power goes. */
  stop?(): void;
  /** During a reset, once the stored values are loaded. */
  reset?(scope: ResetScope): void;
  /** After the boot-up frame. */
  start?(): void;
  stateChanged?(state: NmtState): void;
}
