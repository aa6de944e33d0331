/** How a PROFIdrive parameter is declared. */
import { PNU_TYPES, PnuError } from "../../description/profidrive.js";
import type { ParameterName } from "./parameters.js";
import type { ProfileParts } from "./parts.js";
import type { Presets } from "./presets.js";

export class PnuRefusal extends Error {
  constructor(
    readonly reason: keyof typeof PnuError,
    message: string,
  ) {
    super(message);
  }
}

export interface PnuParts extends ProfileParts {
  readonly presets: Presets;
  /** These are all of the dialect's PNUs, in any version of the profile. */
  readonly pnus: readonly Pnu[];
  /** PNU 972 reads this. */
  resetOutcome: number;
}

export type PnuValue = number | bigint;

export interface Pnu {
  readonly number: number;
  readonly name: string;
  readonly type: keyof typeof PNU_TYPES;
  readonly about?: string;
  /** The names of an array's elements. */
  readonly elements?: readonly string[];
  /** An octet string whose length varies has at most this many bytes. */
  readonly room?: number;
  /** Only this version of the profile has the parameter. */
  readonly version?: "V4.1" | "V4.2";
  /** Says why it cannot be used at present. */
  obstacle?(parts: PnuParts): string | undefined;
  /** An array returns all its elements. */
  read(parts: PnuParts): PnuValue | readonly PnuValue[];
  /** A write may throw a `PnuRefusal`. One that has to wait for the memory returns "later", and then calls `done`. */
  readonly write?: (parts: PnuParts, value: PnuValue, done: (refusal?: PnuRefusal) => void) => "later" | void;
  /** This parameter makes it read-only, as `protectsAll` does. */
  readonly protectedBy?: ParameterName;
}

export function pnu(
  number: number,
  name: string,
  type: Pnu["type"],
  rest: Omit<Pnu, "number" | "name" | "type">,
): Pnu {
  return { number, name, type, ...rest };
}

/** Returns the PNUs of the profile's version that is in effect. */
export function presentPnus({ pnus, sets }: PnuParts): Pnu[] {
  const present = sets.active.isV42 ? "V4.2" : "V4.1";
  return pnus.filter(({ version = present }) => version === present);
}
