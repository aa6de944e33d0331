import { ALL_BUSES } from "../buses/all.js";
import { Simulation, type SimulationOptions } from "./simulation.js";

export function createSimulation(options: SimulationOptions = {}): Simulation {
  return new Simulation(options, ALL_BUSES);
}
