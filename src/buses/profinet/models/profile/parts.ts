import type { Parts } from "../declaration.js";
import type { Errors } from "../errors.js";
import type { Dialect } from "./dialect.js";
import type { Measurement } from "./measurement.js";
import type { ParameterSets } from "./parameter-sets.js";
import type { Telegram } from "./telegrams.js";

/** What the pieces of the encoder profile share, from one Connect to the next. */
export interface ProfileParts extends Parts {
  readonly dialect: Dialect;
  readonly telegram: Telegram;
  readonly sets: ParameterSets;
  readonly measurement: Measurement;
  readonly errors: Errors;
}
