import type { FoundDevice } from "../../fieldbus/master/api.js";
import type { TestTarget } from "../../scripts/runner/outcome.js";

/** The place where `vencoder test` runs its cases, once it is set up. */
export interface OpenTarget {
  readonly run: TestTarget;
  /** For a report, such as "a recording". */
  readonly place: string;
  /** A case leaves things there, which must be undone even if the run is interrupted. */
  readonly needsTidying?: boolean;
  readonly identify?: () => Promise<FoundDevice | undefined>;
  readonly close?: () => Promise<void>;
}
