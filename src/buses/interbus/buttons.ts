/** The panel's buttons. They send real Modbus requests, which show in the trace and meet the faults. */
import { at, UsageError } from "../../base/errors.js";
import { expected, parseHex, parseText } from "../../base/parse.js";
import { buttonRoute } from "../../fieldbus/routes.js";
import type { MasterRow } from "../../fieldbus/view.js";
import type { EncoderDescription } from "./description/profiles.js";
import type { InterbusMaster } from "./master/master.js";

export const MASTER_ROWS: readonly MasterRow[] = [
  { id: "poll", buttons: [{ action: "read", label: "Read IN" }] },
  {
    id: "handshake",
    fields: [{ name: "words", label: "OUT words, in turn", value: "02000E10 80000000 0" }],
    buttons: [{ action: "write", label: "Write OUT" }],
  },
];

const MOST_WORDS = 32;

export const buttons = buttonRoute<InterbusMaster, EncoderDescription>(
  MASTER_ROWS,
  function* (action, fields, { master, address, description: { profile } }) {
    if (action === "write" && (profile === "k1" || profile === "k2"))
      throw new UsageError(`profile ${profile.toUpperCase()} only sends`);
    const words = action === "write" ? at("words", () => parseWords(fields.words)) : [];
    return `IN ${(yield* master.transfer(address, words)).join(" ")}`;
  },
);

function parseWords(value: unknown): number[] {
  const words = parseText(value)
    .trim()
    .split(/[\s,]+/);
  if (words.length > MOST_WORDS) throw expected(`at most ${MOST_WORDS} words`, value);
  return words.map((word) => parseHex(word, 8));
}
