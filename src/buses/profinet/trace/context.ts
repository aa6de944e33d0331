import type { Findings } from "../../../fieldbus/tracing/findings.js";
import type { Connections } from "./connections.js";
import type { Stations } from "./stations.js";

/** What the reader of each protocol works on. */
export interface Context {
  readonly stations: Stations;
  readonly connections: Connections;
  readonly findings: Findings;
}
