import type { Opening } from "../device/bus.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";
import type { Micros } from "../time/clock.js";

export interface Served {
  readonly simulation: Simulation;
  /** The Unix time of the simulation's 0. */
  readonly epoch: Micros;
  readonly wires: readonly (Wiring & Opening)[];
}
