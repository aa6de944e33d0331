import { bytesToHex } from "../../../base/hex.js";
import { parseChoice } from "../../../base/parse.js";
import type { Tracing } from "../../../fieldbus/trace.js";
import { CyclicSummary } from "../../../fieldbus/tracing/summary.js";
import { K3_KEYS } from "../description/k3.js";
import type { EncoderDescription } from "../description/profiles.js";
import { TR_KEYS } from "../description/tr.js";
import { RingDecoder } from "./decoder.js";

const KEYS = { k1: [], k2: [], k3: K3_KEYS, tr: TR_KEYS };

export const tracing: Tracing<Uint8Array, EncoderDescription> = {
  format: bytesToHex,
  decoder: (known, observe) => new RingDecoder(known, observe),
  summary: (known) => new CyclicSummary("place", (observe) => new RingDecoder(known, observe)),
  parameterName: (name, { profile }) => parseChoice(name, ["position", ...KEYS[profile]]),
};
