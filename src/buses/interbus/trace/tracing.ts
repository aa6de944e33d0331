import { bytesToHex } from "../../../base/hex.js";
import { parseChoice } from "../../../base/parse.js";
import type { Tracing } from "../../../fieldbus/trace.js";
import { CyclicSummary } from "../../../fieldbus/tracing/summary.js";
import { K3_KEYS } from "../description/k3.js";
import type { EncoderDescription } from "../description/profiles.js";
import { TR_KEYS } from "../description/tr.js";
import { RingDecoder } from "./decoder.js";

/** Those of every profile, as only the device tells which it has, and one script may be for several. */
const NAMES = [...new Set(["position", "profile", ...K3_KEYS, ...TR_KEYS])];

export const tracing: Tracing<Uint8Array, EncoderDescription> = {
  format: bytesToHex,
  decoder: (known, observe) => new RingDecoder(known, observe),
  summary: (known) => new CyclicSummary("place", (observe) => new RingDecoder(known, observe)),
  parameterName: (name) => parseChoice(name, NAMES),
};
