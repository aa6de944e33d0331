/** The library. Everything exported here is a promise to keep; see docs/library.md. */
export { UsageError } from "./base/errors.js";
export type { Log } from "./base/log.js";
export type { Fault, FaultName, NodeSettings, NodeStatus } from "./buses/canopen/api.js";
export type { Frame } from "./buses/canopen/wire/frame.js";
export { formatFrame, parseFrame } from "./buses/canopen/wire/notation.js";
export { BusError } from "./fieldbus/master/error.js";
export type { FoundDevice, Sample } from "./fieldbus/master/api.js";
export { openMaster } from "./app/open-master.js";
export type { EntryStatus, MeasuringFault } from "./device/api.js";
export type { SimulatorSettings } from "./app/simulator-settings.js";
export { startSimulator, type Simulator } from "./app/simulator.js";
export type { AxisControl } from "./simulation/axis-control.js";
export { createSimulation } from "./simulation/create.js";
export { readMotion, type MotionFormat, type Recording } from "./simulation/motion-file/read.js";
export type { SimulatedNode } from "./simulation/node.js";
export type {
  EncoderFor,
  FaultFor,
  MasterFor,
  ScheduledCommand,
  SettingsFor,
  SimulationOptions,
  SpareIdentity,
  Station,
  StatusFor,
} from "./simulation/api.js";
export type { Simulation } from "./simulation/simulation.js";
