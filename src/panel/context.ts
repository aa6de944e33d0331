import type { Opening } from "../fieldbus/bus.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";

export interface PanelContext {
  readonly simulation: Simulation;
  /** Runs a line of the command language. It ends when the bus's clients have all that came of it, or `signal` is aborted. */
  readonly perform: (line: string, nodeId?: number, signal?: AbortSignal) => Promise<string>;
  readonly wires: readonly (Wiring & Opening)[];
}
