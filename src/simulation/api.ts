/** The library's types for a simulation, and for a node or a master of each bus. */
import type { Log } from "../base/log.js";
import type { Buses, BusName, DefaultBus, NodeKind, NodeKinds } from "../buses/index.js";

export interface SimulationOptions {
  /** By default virtual: time passes only in `advance`. */
  readonly time?: "virtual" | "real";
  /** For noise, and for the chance of faults. The same seed and inputs give the same frames at the same times. */
  readonly seed?: number;
  /** The CAN bus's, in kbit/s. A node set to another is deaf and mute. By default the bus suits every node. */
  readonly bitRate?: number;
  /** On the CAN bus, frames last their bits, and the lowest identifier goes first. */
  readonly wireTiming?: boolean;
  /** Hears what the nodes have to say, such as a warning about a malformed request. */
  readonly log?: Log;
}

/** Your own place on a bus. */
export interface Station<Name extends BusName = DefaultBus> {
  /** Takes a frame, or its notation: on CAN that of `cansend`. Answers that need no time have arrived when it returns. */
  send(frame: Buses[Name]["frame"] | string): void;
  detach(): void;
}

/** A command that waits for its time, from `after`, `every` or `power off for`. */
export interface ScheduledCommand {
  /** The number that `cancel` takes. */
  readonly id: number;
  readonly dueInMs: number;
  /** The words that will run. */
  readonly command: string;
  /** Only one that repeats has this. */
  readonly everyMs?: number;
  /** The ID of the node that it is for. Without one it is for all. */
  readonly node?: number;
  /** It was given with `as NAME`. */
  readonly name?: string;
}

/** What tells a spare from the device that a node was started with. */
export interface SpareIdentity {
  /** By default a new one. */
  readonly serial?: number;
  readonly vendorId?: number;
  readonly productCode?: number;
}

export type SettingsFor<Name extends NodeKind> = NodeKinds[Name]["settings"];
export type StatusFor<Name extends NodeKind> = NodeKinds[Name]["status"];
export type FaultFor<Name extends NodeKind> = NodeKinds[Name]["fault"];
export type MasterFor<Name extends BusName> = Buses[Name]["master"];
export type EncoderFor<Name extends BusName> = Buses[Name]["encoder"];

/** The settings of a node that a vendor's file describes, and that therefore needs no model. */
export type FileSettingsFor<Name extends BusName> = Name extends unknown
  ? Buses[Name] extends { fileSettings: infer Settings }
    ? Settings
    : never
  : never;
export type BusOfFile<Settings> = {
  [Name in BusName]: [Settings] extends [FileSettingsFor<Name>] ? Name : never;
}[BusName];

export type OtherModel = NonNullable<SettingsFor<Exclude<NodeKind, DefaultBus>>["model"]>;
export type KindOf<Model> = {
  [Name in NodeKind]: Model extends SettingsFor<Name>["model"] ? Name : never;
}[NodeKind];
