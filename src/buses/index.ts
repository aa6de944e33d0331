/** The catalogue. A bus is named here and in `all.ts`, and nowhere else outside its folder. */
import type { Bus, BusKind } from "../fieldbus/bus.js";
import type { CanopenTypes } from "./canopen/api.js";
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
export const CATALOGUE: readonly [CatalogueEntry, ...CatalogueEntry[]] = [
  { ...canopen, load: () => import("./canopen/bus.js") },
  { ...profibus, load: () => import("./profibus/bus.js") },
  { ...profinet, load: () => import("./profinet/bus.js") },
  { ...interbus, load: () => import("./interbus/bus.js") },
];

export type BusName = keyof Buses;
/** The bus of a node that names no model, and of the library's calls that name no bus. It is listed first. */
export type DefaultBus = "canopen";

/** @internal */
export interface CatalogueEntry extends BusKind {
  /** The command loads a bus only when a node needs it. */
  load(): Promise<{ readonly bus: Bus }>;
}
