/** Where a vendor's limits meet those of a model. */
import { indexOf, type Address } from "../../stack/dictionary/address.js";
import { isNumeric, represent } from "../../stack/dictionary/data-types.js";
import type { EntryDeclaration } from "../../stack/dictionary/declaration.js";
import type { DescribedEntry } from "../../description/objects.js";

type Limits = EntryDeclaration["limits"];
type Quantity = number | bigint;

const FIRST_PROFILE_INDEX = 0x6000;

/** In the profile's objects each limit that the file states holds. Elsewhere a model's limits guard its behaviour. */
export function limitsFor(
  address: Address,
  standard: EntryDeclaration,
  { limits: stated, guessed }: DescribedEntry,
  initial: unknown,
): Limits {
  // A signature is no quantity, so limits on a command mean nothing.
  if ("command" in standard) return standard.limits;
  const own = widened(standard.limits, initial);
  if (!own || !stated) return own ?? stated;
  if (indexOf(address) < FIRST_PROFILE_INDEX) return [larger(own[0], stated[0]), smaller(own[1], stated[1])];
  const low = guessed?.lowLimit ? own[0] : larger(stated[0], 0);
  return [low, guessed?.highLimit ? larger(own[1], low) : stated[1]];
}

/** Its default, or 0 for want of one, brought within its limits. */
export function nearestAllowed({
  default: initial,
  type,
  limits = type.range,
}: EntryDeclaration): EntryDeclaration["default"] {
  const value = initial ?? type.zero;
  if (!limits || !isNumeric(value)) return initial;
  const allowed = smaller(larger(value, limits[0]), limits[1]);
  return allowed === value ? initial : represent(type, allowed);
}

/** The narrowest limits that allow all that either does. */
export function spanning(a: Limits, b: Limits): Limits {
  return a && b && [smaller(a[0], b[0]), larger(a[1], b[1])];
}

function widened(limits: Limits, value: unknown): Limits {
  return limits && isNumeric(value) ? [smaller(limits[0], value), larger(limits[1], value)] : limits;
}

function smaller(a: Quantity, b: Quantity): Quantity {
  return b < a ? b : a;
}

function larger(a: Quantity, b: Quantity): Quantity {
  return b > a ? b : a;
}
