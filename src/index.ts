/** The library. Everything exported here is a promise to keep; see docs/library.md. */
export { UsageError } from "./base/errors.js";
export type { Log } from "./base/log.js";
export type { Frame } from "./buses/canopen/wire/frame.js";
export { formatFrame, parseFrame } from "./buses/canopen/wire/notation.js";
export type { AxisControl } from "./simulation/axis-control.js";
export type { EntryStatus } from "./buses/canopen/dictionary-view.js";
export type { Fault, FaultName } from "./buses/canopen/faults/fault.js";
export { readMotion, type MotionFormat, type Recording } from "./simulation/motion-file/read.js";
export type { SimulatedNode } from "./simulation/node.js";
export type { NodeSettings } from "./simulation/settings.js";
export {
  createSimulation,
  type Simulation,
  type SimulationOptions,
  type Station,
} from "./simulation/simulation.js";
export type { NodeStatus } from "./buses/canopen/status.js";
