import { bytesToHex } from "../../base/hex.js";
import type { Tracing } from "../../fieldbus/trace.js";
import { CyclicSummary } from "../../fieldbus/tracing/summary.js";
import type { SlaveDescription } from "./description/declaration.js";
import { descriptionOf } from "./models/description.js";
import { trLa } from "./models/tr-la.js";
import { DpDecoder } from "./trace/decoder.js";
import { parameterName } from "./trace/parameters.js";

/** The ident number does not tell how many magnets a rod has. */
const recognised = (): SlaveDescription[] => [{ ...descriptionOf(trLa({})), slots: undefined }];

export const tracing: Tracing<Uint8Array, SlaveDescription> = {
  format: bytesToHex,
  decoder: (known, observe) => new DpDecoder(known, recognised(), observe),
  summary: (known) => new CyclicSummary("slave", (observe) => new DpDecoder(known, recognised(), observe)),
  parameterName,
};
