/** The responses of PROFIdrive's base mode parameter access. */
import { ByteWriter } from "../../../../base/byte-writer.js";
import type { PnuRequest } from "../../description/pnu-message.js";
import { FAILED, Format, PnuError } from "../../description/profidrive.js";
import { PnuRefusal } from "./pnu.js";

/** The values that were read, nothing for a write that was done, or a refusal. */
export type Outcome = Uint8Array | PnuRefusal | undefined;

export function encodePnuResponse(
  { reference, asks, axis }: PnuRequest,
  outcomes: readonly Outcome[],
): Uint8Array {
  const failed = outcomes.some((outcome) => outcome instanceof PnuRefusal);
  const writer = new ByteWriter().u8(reference, asks | (failed ? FAILED : 0), axis, outcomes.length);
  for (const outcome of outcomes) {
    if (outcome instanceof PnuRefusal) writer.u8(Format.error, 1).u16(PnuError[outcome.reason]);
    else if (outcome) writer.bytes(outcome);
    else if (failed) writer.u8(Format.none, 0);
  }
  return writer.finish();
}
