/** Ties the fields of one module's Set_Prm to the profile's parameters. */
import { UsageError } from "../../../../base/errors.js";
import { isPowerOfTwo } from "../../../../base/math.js";
import { quote, wordsOf } from "../../../../base/text.js";
import { NONE, type Bindings } from "../../../../device/bindings.js";
import type { Finding } from "../../../../device/recognition.js";
import {
  constantsOf,
  limitsOf,
  placesOf,
  valueOf,
  type Module,
  type Place,
  type UserParameter,
} from "../../description/declaration.js";
import { OF_EVERY_SLAVE, PROFILE_PARAMETERS } from "../../description/profile.js";
import type { GsdBlock, GsdField } from "../../description/read/gsd.js";
import { STANDARD_BYTES } from "../../stack/set-prm.js";
import {
  canBe,
  codesOf,
  halfOf,
  isInverted,
  OF_A_SHAFT,
  roleByText,
  ROLES,
  SWITCHES,
  type Role,
} from "./roles.js";

const CLASS_2_BYTES = 17;
const STANDARD: ReadonlyMap<string, UserParameter> = new Map(Object.entries(PROFILE_PARAMETERS));

export interface Context {
  readonly bindings: Bindings;
  readonly isLinear: boolean;
  /** The first three bytes of the user data may then be DP-V1's. */
  readonly isDpV1: boolean;
  readonly findings: Finding[];
}

/** One field, or the high and the low half of a number. */
type Parts = readonly [GsdField] | readonly [high: GsdField, low: GsdField];
interface Tie {
  readonly parts: Parts;
  readonly sign: string;
}

export function layoutOf(
  { constants, fields }: GsdBlock,
  context: Context,
): Required<Pick<Module, "parameterBytes" | "parameters" | "constants">> & Pick<Module, "codes"> {
  const parameterBytes = STANDARD_BYTES + constants.length;
  const roles = ROLES.filter((role) => !context.isLinear || !OF_A_SHAFT.includes(role));
  const bound = new Map(fields.map((field) => [field, boundRole(field, roles, context.bindings)]));
  const unbound = fields.filter((field) => !bound.get(field));
  const written = new Map(unbound.map((field) => [field, roleByText(field)]));
  const ties = new Map<Role, Tie>();
  for (const role of roles) {
    const byHand = fields.filter((field) => bound.get(field) === role);
    const parts = partsIn(byHand.length > 0 ? byHand : unbound.filter((each) => written.get(each) === role));
    if (parts) ties.set(role, { parts, sign: byHand.length > 0 ? "--bind" : "its text" });
    else if (byHand.length > 0)
      throw new UsageError(`bind: ${role} needs one field of a module, or the two halves of a number`);
  }

  const unnamed: UserParameter[] = [];
  for (const role of hasStandardLayout(ties, context) ? roles : []) {
    const standard = STANDARD.get(role);
    const needed = role === "code-sequence" ? standard?.byte : CLASS_2_BYTES;
    if (!standard || ties.has(role) || parameterBytes < (needed ?? 0)) continue;
    const there = fields.filter((field) => overlaps(field, standard));
    const isFree = there.every((each) => !bound.get(each) && !written.get(each) && canBe(each, role));
    const parts = isFree ? partsIn(there) : undefined;
    if (parts && liesAt(parts, standard)) ties.set(role, { parts, sign: "the profile's place" });
    else if (there.length === 0)
      unnamed.push({ ...standard, default: valueOf(standard, constantsOf({ parameterBytes, constants })) });
  }

  const report = (item: string, verdict: Finding["verdict"], note: string): unknown =>
    context.findings.push({ item, verdict, note });
  const tied = [...ties].map(([role, { parts, sign }]) => {
    const parameter = parameterFor(role, parts);
    const item = parts.map(({ text }) => text).join(" + ");
    report(item, "recognised", `${role}, by ${sign}; ${summaryOf(parameter)}`);
    return parameter;
  });
  for (const each of unnamed)
    report("no field", "recognised", `${each.key}, by the profile's place; ${summaryOf(each)}`);
  const taken = new Set<string>([...ROLES, ...OF_EVERY_SLAVE]);
  const used = new Set([...ties.values()].flatMap(({ parts }) => parts));
  const kept = fields
    .filter((field) => !used.has(field))
    .map((field) => {
      const parameter = keptParameter(field, taken);
      report(field.text, "only kept", `as ${parameter.key}, with no effect; ${summaryOf(parameter)}`);
      return parameter;
    });
  const parameters = [...tied, ...unnamed, ...kept].sort(
    (a, b) => a.byte - b.byte || (a.bit ?? 0) - (b.bit ?? 0),
  );
  const code = ties.get("code")?.parts[0];
  return { parameterBytes, parameters, constants, codes: code && codesOf(code) };
}

function boundRole(
  field: GsdField,
  roles: readonly Role[],
  bindings: Bindings,
): Role | typeof NONE | undefined {
  const role = bindings.targetOf([field.text], roles);
  if (role === undefined || role === NONE || canBe(field, role)) return role;
  throw new UsageError(
    `bind: ${quote(field.text)} takes ${field.limits.join(" to ")}, and so cannot be ${role}`,
  );
}

/** Halves that do not say which they are have the bus's order, the high one first. */
function partsIn(fields: readonly GsdField[]): Parts | undefined {
  const [first, second, third] = [...fields].sort((a, b) => a.offset - b.offset);
  if (!first || third) return undefined;
  if (!second) return halfOf(first) === "high" ? undefined : [first];
  const areHalves = first.bits === second.bits && [8, 16].includes(first.bits) && !first.allowed;
  if (!areHalves || first.offset + first.size > second.offset) return undefined;
  const saysSo = fields.some(halfOf);
  if (!saysSo && first.offset + first.size !== second.offset) return undefined;
  return halfOf(first) === "low" || halfOf(second) === "high" ? [second, first] : [first, second];
}

const placeOf = ({ offset, size, shift, bits }: GsdField): Place => ({
  byte: STANDARD_BYTES + 1 + offset,
  size,
  shift,
  bits,
});

function overlaps(field: GsdField, { byte, bit }: UserParameter): boolean {
  const place = placeOf(field);
  if (place.byte >= byte + (bit === undefined ? 4 : 1) || place.byte + place.size <= byte) return false;
  return bit === undefined || (bit >= place.shift && bit < place.shift + place.bits);
}

/** A count may fill only the low word of its place. */
function liesAt(parts: Parts, { byte, bit }: UserParameter): boolean {
  const [high, low] = [placeOf(parts[0]), placeOf(parts[1] ?? parts[0])];
  if (bit !== undefined) return low.byte === byte && low.shift === bit;
  return high.byte >= byte && high.byte <= byte + 2 && low.byte + low.size === byte + 4;
}

/** A maker's own mode has other things in the profile's places, and shows it by having a known one elsewhere. */
function hasStandardLayout(ties: ReadonlyMap<Role, Tie>, { isDpV1 }: Context): boolean {
  const inPlace = [...ties].flatMap(([role, { parts }]) => {
    const standard = STANDARD.get(role);
    return standard ? [liesAt(parts, standard)] : [];
  });
  return inPlace.every(Boolean) && (inPlace.length > 0 || !isDpV1);
}

function parameterFor(role: Role, parts: Parts): UserParameter {
  const [high, low] = parts;
  const standard = STANDARD.get(role);
  if (SWITCHES.includes(role)) {
    const inverted = isInverted(high, role);
    const logical = (value: number): number => (inverted ? 1 - value : value);
    const { byte, size, shift } = placeOf(high);
    return {
      key: role,
      name: high.text,
      about: "",
      byte: byte + size - 1,
      bit: shift,
      inverted,
      default: logical(high.default % 2),
      choices: standard?.bit === undefined ? (["off", "on"] as const) : standard.choices,
      allowed: [...new Set(high.limits)].map(logical),
    };
  }
  const count = low ? joined(high, low) : countOf(high);
  // A count of 0 would stop the position, or divide by it.
  const least = standard || OF_A_SHAFT.includes(role) ? 1 : 0;
  return {
    ...count,
    key: role,
    name: standard?.name ?? count.name,
    limits: [Math.max(least, count.limits[0]), count.limits[1]],
    allowed: count.allowed?.filter((value) => value >= least),
  };
}

type Count = Omit<Extract<UserParameter, { bit?: undefined }>, "key">;

function countOf(field: GsdField): Count {
  const { text: name, limits, allowed } = field;
  const place = placeOf(field);
  return { name, about: "", byte: place.byte, places: [place], default: field.default, limits, allowed };
}

/** A file cannot say that the low half must be 0 at the top. A high half that ends at a power of two means that. */
function joined(high: GsdField, low: GsdField): Count {
  const weight = 2 ** low.bits;
  const [[leastHigh, mostHigh], [leastLow, mostLow]] = [high.limits, low.limits];
  const endsEven = isPowerOfTwo(mostHigh) && mostLow === weight - 1;
  return {
    ...countOf(high),
    places: [placeOf(high), placeOf(low)],
    default: high.default * weight + low.default,
    limits: [leastHigh * weight + leastLow, mostHigh * weight + (endsEven ? 0 : mostLow)],
  };
}

function keptParameter(field: GsdField, taken: Set<string>): UserParameter {
  const stem = wordsOf(field.text).replaceAll(" ", "-") || "field";
  let key = stem;
  for (let i = 2; taken.has(key); i++) key = `${stem}-${i}`;
  taken.add(key);
  return { ...countOf(field), key };
}

function summaryOf(parameter: UserParameter): string {
  const places = placesOf(parameter).map(({ byte, size, shift, bits }) => {
    if (bits >= 8) return size === 1 ? `byte ${byte}` : `bytes ${byte} to ${byte + size - 1}`;
    return `byte ${byte}, ${bits === 1 ? `bit ${shift}` : `bits ${shift} to ${shift + bits - 1}`}`;
  });
  const where = places.join(" and ");
  if (parameter.bit === undefined) return `${where}; ${limitsOf(parameter).join(" to ")}`;
  return parameter.inverted ? `${where}, inverted as the texts of its values say` : where;
}
