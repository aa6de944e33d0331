import type { Backlog } from "../../../base/backlog.js";
import type { Micros } from "../../../time/clock.js";

/** Joins the bus inside the process to the world outside. */
export interface Transport extends Backlog {
  /** One that has lost its bus goes on by itself. This hears of the loss, and of the return. */
  onOutage?: (lost: boolean) => void;
  /** While it hands a frame to the bus: the Unix time at which this machine first had that frame, if it knows. */
  stamp?(): Micros | undefined;
  /** The stamp tells when the frame could first be read. Otherwise it is its sender's, and the way may add to it. */
  readonly stampsOnArrival?: boolean;
  close(): Promise<void>;
}
