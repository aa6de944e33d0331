/** The catalogue. A bus is named here and in `all.ts`, and nowhere else outside its folder. */
import type { FrameFinder, FrameSink } from "../capture/finder.js";
import type { Bus } from "../fieldbus/bus.js";
import type { BusKind } from "../fieldbus/kind.js";
import type { CanopenTypes, DriveTypes } from "./canopen/api.js";
import { canopen } from "./canopen/kind.js";
import type { InterbusTypes } from "./interbus/api.js";
import { interbus } from "./interbus/kind.js";
import type { ProfibusTypes } from "./profibus/api.js";
import { profibus } from "./profibus/kind.js";
import type { ProfinetTypes } from "./profinet/api.js";
import { profinet } from "./profinet/kind.js";

/** The library's types of each bus. */
export interface Buses {
  canopen: CanopenTypes;
  profibus: ProfibusTypes;
  profinet: ProfinetTypes;
  interbus: InterbusTypes;
}

/** @internal */
export const DEFAULT_BUS: CatalogueEntry = { ...canopen, load: () => import("./canopen/bus.js") };

/** @internal */
export const CATALOGUE: readonly CatalogueEntry[] = [
  DEFAULT_BUS,
  {
    ...profibus,
    load: () => import("./profibus/bus.js"),
    loadFinder: () => import("./profibus/wire/packets.js"),
  },
  {
    ...profinet,
    load: () => import("./profinet/bus.js"),
    loadFinder: () => import("./profinet/wire/packets.js"),
    loadTracing: () => import("./profinet/tracing.js"),
  },
  {
    ...interbus,
    load: () => import("./interbus/bus.js"),
    loadFinder: () => import("./interbus/wire/packets.js"),
  },
];

export type BusName = keyof Buses;

/** The library's types of a node: those of its bus, or by its name those of a model that has its own. */
export interface NodeKinds extends Buses {
  "cia402-drive": DriveTypes;
}
export type NodeKind = keyof NodeKinds;
/** The bus of a node that names no model, and of the library's calls that name no bus. */
export type DefaultBus = "canopen";

/** One object type with the keys of each of several, and for each key the values that any of them takes. */
type Merged<Each> = { readonly [Key in KeyOfAny<Each>]?: ValueIn<Each, Key> };
type KeyOfAny<Each> = Each extends unknown ? keyof Each : never;
type ValueIn<Each, Key> = Each extends unknown ? (Key extends keyof Each ? Each[Key] : never) : never;

/** The settings of a node whose bus is not yet known. */
export type AnyNodeSettings = Merged<
  NodeKinds[NodeKind]["settings"] | Extract<Buses[BusName], { fileSettings: unknown }>["fileSettings"]
>;

/** Each bus's ports, and its other settings of the wire. */
export type BusWireOptions = Merged<Buses[BusName]["wireSettings"]> & {
  readonly [Service in Buses[BusName]["service"] as `${Service}Port`]?: number;
};

/** @internal */
export interface CatalogueEntry extends BusKind {
  /** The command loads a bus only when a node needs it. */
  load(): Promise<{ readonly bus: Bus }>;
  /** How its frames are found in pcap and pcapng. It is apart from the bus, which only a capture that has some needs. */
  readonly loadFinder?: () => Promise<{ frameFinder(sink: FrameSink): FrameFinder }>;
  /** Its `tracing` alone, where that loads much sooner than the whole bus. */
  readonly loadTracing?: () => Promise<Pick<Bus, "tracing">>;
}
