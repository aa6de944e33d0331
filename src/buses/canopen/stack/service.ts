import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import type { Frame } from "../wire/frame.js";
import type { ObjectDeclaration } from "./dictionary/declaration.js";
import type { Dictionary } from "./dictionary/dictionary.js";
import type { Inbox } from "./inbox.js";
import type { Traffic } from "./link.js";
import type { NmtState } from "./protocol.js";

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
  /** Is called after the boot-up frame. */
  start?(): void;
  stateChanged?(state: NmtState): void;
}
