import type { Outflow } from "../../../net/outflow.js";

/** Joins the bus inside the process to the world outside. */
export interface Transport extends Outflow {
  /** One that has lost its bus goes on by itself. This hears of the loss, and of the return. */
  onOutage?: (lost: boolean) => void;
  close(): Promise<void>;
}
