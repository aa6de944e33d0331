import type { EncoderDescription } from "../description/profiles.js";
import type { RemoteProfile } from "./profile.js";

/** K1 and K2 send the low bits of the element's count, in binary. The manual, 2.4.1 and 2.4.2. */
export function senderProfile(words: number, description?: EncoderDescription): RemoteProfile {
  return {
    scale: description && {
      unit: "revolution",
      stepsPerUnit: description.stepsPerRevolution,
      range: Math.min(2 ** (16 * words), description.stepsPerRevolution * description.revolutions),
    },
    decode: (position) => ({ position, errors: [] }),
  };
}
