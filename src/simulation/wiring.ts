import type { Bus, Network } from "../fieldbus/bus.js";

/** One wire of a simulation: its kind, and the network on it. */
export interface Wiring {
  readonly bus: Bus;
  readonly network: Network;
  /** As `--bus` names it. */
  readonly wire: string;
}
