import type { Backlog } from "../../../base/backlog.js";
import type { Stamps } from "../../../fieldbus/wire.js";

/** Joins the bus inside the process to the world outside. */
export interface Transport extends Backlog, Stamps {
  /** One that has lost its bus goes on by itself. This hears of the loss, and of the return. */
  onOutage?: (lost: boolean) => void;
  close(): Promise<void>;
}
