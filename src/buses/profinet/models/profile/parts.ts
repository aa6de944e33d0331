import type { Parts } from "../declaration.js";
import type { Dialect } from "./dialect.js";
import type { Measurement } from "./measurement.js";
import type { ParameterSets } from "./parameter-sets.js";
import type { Telegram } from "../../description/telegrams.js";

/** What the pieces of the encoder profile share. */
export interface ProfileParts extends Parts {
  readonly dialect: Dialect;
  /** The latest start-up chose this telegram. */
  telegram: Telegram;
  /** Whether that start-up found the submodules that it expected. */
  configurationFits: boolean;
  readonly sets: ParameterSets;
  readonly measurement: Measurement;
}
