import type { Bus } from "../fieldbus/bus.js";
import { bus as canopen } from "./canopen/bus.js";
import { bus as interbus } from "./interbus/bus.js";
import { bus as profibus } from "./profibus/bus.js";
import { bus as profinet } from "./profinet/bus.js";

/** Every bus at once, for the library, whose `addNode` cannot wait for one to load. */
export const ALL_BUSES: readonly Bus[] = [canopen, profibus, profinet, interbus];
