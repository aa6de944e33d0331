import type { OpenedWire } from "../fieldbus/wire.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";

export interface OpenWiring extends OpenedWire {
  readonly wiring: Wiring;
}

/** What the HTTP API and the panel show. */
export interface PanelContext {
  readonly simulation: Simulation;
  readonly wires: readonly OpenWiring[];
}
