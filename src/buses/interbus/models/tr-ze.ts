import { at, UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { isPowerOfTwo } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import type { EncoderModel } from "../../../device/model.js";
import type { NonVolatile } from "../../../storage/stored.js";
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

/** A real device has one profile for life. A state folder may be opened under any, and each reads only its own records. */
export function reportOtherProfiles({ profile }: ZeModel, eeprom: NonVolatile, log: Log): void {
  const exists = (key: string): boolean => eeprom.stored(key, (record) => record !== undefined).value;
  for (const [other, { records }] of Object.entries(PROFILES))
    if (other !== profile && records?.some(exists))
      log.warn("another profile's stored set is kept, and not in use", {
        cause: `its scaling and preset count only with --profile ${other}, and this is ${profile}`,
      });
}
