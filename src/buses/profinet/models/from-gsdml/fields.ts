/** Ties the fields of a submodule's records to the parameters of the module beneath. */
import { groupBy } from "../../../../base/collections.js";
import { hex } from "../../../../base/hex.js";
import { kebabCase, quote } from "../../../../base/text.js";
import { NONE, type Bindings } from "../../../../device/bindings.js";
import type { Finding } from "../../../../device/recognition.js";
import {
  decodeRecord,
  defaultValues,
  encodeRecord,
  field,
  fieldsOf,
  widthOf,
  type Field,
  type RecordLayout,
} from "../../description/record.js";
import { CONTROL, FUNCTIONS, PARAMETER_RECORD, REFERENCE, TOLERATED } from "../profile/parameters.js";
import { parameterFrom } from "./parameter.js";
import { parameterNamed, rankOf, textsOf } from "./wording.js";

export type Fields = Readonly<Record<string, Field>>;

export interface Context {
  readonly bindings: Bindings;
  readonly findings: Finding[];
}

/** A field of the file, and what it is taken for. */
interface Tie {
  readonly id: string;
  readonly field: Field;
  readonly record: RecordLayout;
  readonly key: string;
  readonly rank: number;
  readonly sign: (typeof SIGNS)[number];
}

/** Where two fields claim one parameter, the earlier sign wins. */
const SIGNS = ["--bind", "its text", "its place in record BF00h"] as const;
const BY_PLACE = SIGNS[2];
const HIGH = "-high";

const place = (key: string, each: Field, rank = 0): Pick<Tie, "key" | "field" | "rank"> => ({
  key,
  field: each,
  rank,
});
const wide = (key: string, offset: number): ReturnType<typeof place>[] => [
  place(key, field(offset, key, "u64", { default: 0 })),
  place(key, field(offset, key, "u32", { default: 0 }), 1),
  place(key, field(offset + 4, key, "u32", { default: 0 })),
];
/** Record BF00h, as TR 8.3.3 has it. */
const STANDARD = [
  ...Object.entries({ ...FUNCTIONS, ...CONTROL }).map(([key, each]) => place(key, each)),
  ...wide("units", 1),
  ...wide("range", 9),
  place("tolerated", TOLERATED),
  place("speedUnit", field(18, "speedUnit", "u8", { default: 0 })),
  place("reference", REFERENCE),
  place("preset", field(23, "preset", "i32", { default: 0 })),
];
const SHORTEST_STANDARD = 19;

const startOf = ({ offset, bit = 0 }: Field): number => 8 * offset + bit;
const coincide = (a: Field, b: Field): boolean => startOf(a) === startOf(b) && widthOf(a) === widthOf(b);

/** Returns the records with each parameter under its key in `own`. It has `carriers`, which a field that is only kept lacks. */
export function tieRecords(records: readonly RecordLayout[], own: Fields, context: Context): RecordLayout[] {
  const claims = records.flatMap((record) => claimsIn(record, own, context.bindings));
  const winners = groupBy(claims, ({ key }) => key).flatMap(partsAmong);
  return records.map((record) => {
    const ties = winners.filter((tie) => tie.record === record);
    const kept = fieldsOf(record).filter(([id]) => !ties.some((tie) => tie.id === id));
    const parameters = groupBy(ties, ({ key }) => key).flatMap((parts) => {
      const [{ key }] = parts;
      const target = own[key];
      if (!target) return [];
      for (const part of parts) context.findings.push(findingOn(part, parts.length));
      const carriers = parts.sort((a, b) => b.rank - a.rank).map((part) => part.field);
      return [[key, parameterFrom(carriers, target, context.findings)] as const];
    });
    for (const [id, { name }] of kept) {
      const loser = claims.find((tie) => tie.record === record && tie.id === id);
      const rival = loser
        ? `; it looks like ${kebabCase(loser.key)}, but is not the field that gives that`
        : "";
      context.findings.push({
        item: `field ${quote(name)}`,
        verdict: "only kept",
        note: `in record ${hex(record.index, 4)}h${rival}`,
      });
    }
    // Users name a parameter in any letter case, so an ID must be told from the others in lower case.
    const names = new Set(Object.keys(own));
    const others = kept.map(([id, each]) => {
      const name = names.has(id.toLowerCase())
        ? `${id}@${each.offset}.${each.bit ?? 0}`.toLowerCase()
        : id.toLowerCase();
      names.add(name);
      return [name, each] as const;
    });
    return { ...record, fields: Object.fromEntries([...parameters, ...others]) };
  });
}

function claimsIn(record: RecordLayout, own: Fields, bindings: Bindings): Tie[] {
  const targets = Object.entries(own).flatMap(([key, each]) =>
    widthOf(each) < 32 ? key : [key, key + HIGH],
  );
  const [ties, open]: [Tie[], [string, Field][]] = [[], []];
  for (const [id, each] of fieldsOf(record)) {
    const given = bindings.targetOf([...textsOf(each), id], targets);
    const key =
      given ??
      textsOf(each)
        .map((text) => parameterNamed(text, own))
        .find(Boolean);
    const rank = given?.endsWith(HIGH) ? 1 : rankOf(each);
    if (key === undefined) open.push([id, each]);
    else if (key !== NONE)
      ties.push({
        id,
        field: each,
        record,
        key: key.replace(HIGH, ""),
        rank,
        sign: given ? "--bind" : "its text",
      });
  }
  if (!isStandard(record, ties)) return ties;
  const placed = [...open, ...constantsIn(record)].flatMap(([id, each]) =>
    STANDARD.filter(({ key, field: usual }) => Object.hasOwn(own, key) && coincide(usual, each)).map(
      ({ key, rank }): Tie => ({ id, field: each, record, key, rank, sign: BY_PLACE }),
    ),
  );
  return [...ties, ...placed];
}

/** One field that its text puts elsewhere shows that the vendor has a layout of its own. */
function isStandard({ index, size }: RecordLayout, ties: readonly Tie[]): boolean {
  const agrees = (tie: Tie): boolean => {
    const usual = STANDARD.filter(({ key }) => key === tie.key);
    return usual.length === 0 || usual.some((each) => startOf(each.field) === startOf(tie.field));
  };
  return index === PARAMETER_RECORD.index && size >= SHORTEST_STANDARD && ties.every(agrees);
}

/** A file may fix a function by a constant, and give the user no field for it. */
function constantsIn(record: RecordLayout): [string, Field][] {
  const taken = fieldsOf(record).map(([, each]) => each);
  const bytes = encodeRecord(record, defaultValues(record));
  const values: Readonly<Record<string, number>> = decodeRecord({ ...record, fields: FUNCTIONS }, bytes);
  return Object.entries(FUNCTIONS)
    .filter(
      ([, bit]) =>
        !taken.some((each) => startOf(each) <= startOf(bit) && startOf(bit) < startOf(each) + widthOf(each)),
    )
    .map(([key, bit]) => [
      `constant ${key}`,
      { ...bit, name: `constant bit ${bit.bit ?? 0}`, default: values[key] ?? 0 },
    ]);
}

/** The claims on one parameter that count: its low part, and in the same record one of each higher rank. */
function partsAmong(claims: readonly Tie[]): Tie[] {
  const ordered = [...claims].sort((a, b) => SIGNS.indexOf(a.sign) - SIGNS.indexOf(b.sign));
  const low = ordered.find(({ rank }) => rank === 0);
  if (!low) return [];
  const beside = ordered.filter(({ record }) => record === low.record);
  return groupBy(beside, ({ rank }) => rank).map(([first]) => first);
}

function findingOn({ field: { name }, key, rank, sign }: Tie, parts: number): Finding {
  const part = parts === 1 ? "" : rank === 0 ? ", low part" : ", high part";
  return {
    item: `field ${quote(name)}`,
    verdict: "recognised",
    note: `${kebabCase(key)}${part}, by ${sign}`,
  };
}
