import { at, UsageError } from "../../../base/errors.js";
import { isPowerOfTwo } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import type { EncoderModel } from "../../../device/model.js";
import type { InterbusProfile, InterbusSettings } from "../api.js";
import { K3 } from "./k3.js";
import type { ProfileKind } from "./profile.js";
import { K1, K2 } from "./senders.js";
import { TR } from "./tr.js";

const PROFILES: Readonly<Record<InterbusProfile, ProfileKind>> = { k1: K1, k2: K2, k3: K3, tr: TR };
/** The manual, 6.1. */
const LARGEST_ELEMENT = { resolution: 131_072, revolutions: 65_536 };

export interface ZeModel extends EncoderModel {
  readonly profile: InterbusProfile;
  readonly kind: ProfileKind;
}

/** TR-Electronic's ZE. */
export function trZe({
  profile = "k3",
  resolution = 8192,
  singleTurn,
  revolutions = singleTurn ? 1 : LARGEST_ELEMENT.revolutions,
}: InterbusSettings): ZeModel {
  at("resolution", () => parseInteger(resolution, 1, LARGEST_ELEMENT.resolution));
  if (!isPowerOfTwo(revolutions) || revolutions > (singleTurn ? 1 : LARGEST_ELEMENT.revolutions))
    throw new UsageError(
      `revolutions: expected ${singleTurn ? "1 on a single-turn encoder" : `a power of two from 1 to ${LARGEST_ELEMENT.revolutions}`}, got ${revolutions}`,
    );
  return {
    name: "tr-ze-interbus",
    profile,
    kind: PROFILES[profile],
    geometry: { kind: "rotary" },
    resolution: { stepsPerUnit: resolution, revolutions },
    ratings: { topSpeed: 12_000 / 60, temperatures: [-20, 80] },
    variants: ["resolution", "singleTurn", "revolutions"],
    safeRevolutions: PROFILES[profile].safeRevolutions,
  };
}
