import { ALL_BUSES } from "../buses/all.js";
import type { SimulationOptions } from "./api.js";
import { Simulation } from "./simulation.js";

export function createSimulation(options: SimulationOptions = {}): Simulation {
  return new Simulation(options, ALL_BUSES);
}
