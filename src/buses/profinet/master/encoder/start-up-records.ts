/**
 * The parameter records of a start-up. A device that gets none goes back to its defaults, and one that gets the
 * defaults forgets what was written by PNU. Either would change the scaling under which a preset is stored.
 * So it gets back the records that it has, unless those are the defaults.
 */
import { sameBytes } from "../../../../base/bytes.js";
import { at, UsageError } from "../../../../base/errors.js";
import { expected, parseInteger, parseNumber } from "../../../../base/parse.js";
import { alternatives, kebabCase } from "../../../../base/text.js";
import { LARGEST_FLOAT } from "../../description/profidrive.js";
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import type { Task } from "../../../../time/task.js";
import { POSITION_FUNCTIONS } from "../../description/encoder-profile.js";
import {
  decodeRecord,
  defaultValues,
  encodeRecord,
  fieldsOf,
  flawOf,
  SIZES,
  type Field,
  type RecordLayout,
  type Values,
} from "../../description/record.js";
import type { StartUpRecord } from "../controller/io-connection.js";
import { asBytes } from "../controller/records.js";
import type { Session } from "../controller/session.js";
import { readStatus, type OperatingStatus } from "./operating-status.js";
import type { Plugged, Plugging } from "./plugging.js";
import { PnuClient } from "./pnu-client.js";

export const PROFILE_RECORD = 0xbf00;

export interface PlacedField {
  readonly key: string;
  readonly field: Field;
  readonly layout: RecordLayout;
  readonly submodule: Plugged;
}

/** By the name that `ctl read` has for it. */
export function fieldsByName({ submodules }: Plugging): Map<string, PlacedField> {
  return new Map(
    submodules.flatMap((submodule) =>
      submodule.item.records.flatMap((layout) =>
        fieldsOf(layout).map(([key, field]) => [kebabCase(key), { key, field, layout, submodule }] as const),
      ),
    ),
  );
}

/** What an unsigned field has room for. */
export function largestOf({ type, width = 1 }: Field): number {
  return Math.min(2 ** (type === "bits" ? width : 8 * SIZES[type]) - 1, Number.MAX_SAFE_INTEGER);
}

export function parseField(field: Field, given: unknown): number {
  const { type } = field;
  const input = typeof given === "bigint" ? `${given}` : given;
  const value =
    type === "f32"
      ? parseNumber(input, -LARGEST_FLOAT, LARGEST_FLOAT)
      : type === "i32"
        ? parseInteger(input, -(2 ** 31), 2 ** 31 - 1)
        : parseInteger(input, 0, largestOf(field));
  const flaw = flawOf(field, value);
  if (flaw) throw new UsageError(flaw);
  return value;
}

/** Checks a user's parameters, and gives them by their keys. */
export function checkParameters(
  plugging: Plugging,
  given: Readonly<Record<string, unknown>>,
): Values<string> {
  const fields = fieldsByName(plugging);
  const entries = Object.entries(given).map(([name, value]) => {
    if (fields.size === 0)
      throw new UsageError("the device's records are not known; give its model or its GSDML");
    const found = fields.get(kebabCase(name));
    if (!found) throw expected(alternatives(fields.keys()), name);
    return [found.key, at(name, () => parseField(found.field, value))] as const;
  });
  return Object.fromEntries(entries);
}

export function* startUpRecords(
  session: Session,
  plugging: Plugging,
  changes: Values<string>,
): Task<StartUpRecord[]> {
  const records: StartUpRecord[] = [];
  for (const [i, submodule] of plugging.submodules.entries()) {
    const { api, slot, subslot, item } = submodule;
    const isUnknown = plugging.profile === "encoder" && i === 0 && item.records.length === 0;
    for (const layout of isUnknown ? [undefined] : item.records) {
      const index = layout?.index ?? PROFILE_RECORD;
      const found = plugging.isAsFound
        ? yield* unlessRefused(session.implicit.read(submodule, index, asBytes))
        : undefined;
      const data = layout ? yield* recordFor(session, plugging, submodule, layout, found, changes) : found;
      if (data?.length) records.push({ api, slot, subslot, index, data });
    }
  }
  return records;
}

function* recordFor(
  session: Session,
  { profile, isAsFound }: Plugging,
  submodule: Plugged,
  layout: RecordLayout,
  found: Uint8Array | undefined,
  changes: Values<string>,
): Task<Uint8Array | undefined> {
  const own = Object.entries(changes).filter(([key]) => Object.hasOwn(layout.fields, key));
  if (found && found.length !== layout.size) {
    if (own.length === 0) return found;
    throw session
      .step("start-up")
      .error("nonsense", `its record ${layout.name} has ${found.length} bytes, expected ${layout.size}`);
  }
  const defaults = encodeRecord(layout, defaultValues(layout));
  if (own.length === 0 && found && sameBytes(found, defaults)) return undefined;
  const status =
    profile === "encoder" && isAsFound
      ? yield* session.access((records) => readStatus(new PnuClient(session, records, submodule)))
      : undefined;
  const values = {
    ...decodeRecord(layout, found ?? defaults),
    ...(status?.value && scalingOf(status.value)),
    ...Object.fromEntries(own),
  };
  const data = encodeRecord(layout, values);
  return found || own.length > 0 || !sameBytes(data, defaults) ? data : undefined;
}

/** PNUs may have changed the scaling since the record was written. */
function scalingOf({ functions, units, range }: OperatingStatus): Values<string> {
  const { class4, scaling } = POSITION_FUNCTIONS;
  const bits = Object.entries(POSITION_FUNCTIONS).map(
    ([key, bit]) => [key, Number((functions & bit) !== 0)] as const,
  );
  return {
    ...Object.fromEntries(bits),
    ...(functions & class4 && functions & scaling && range ? { units, range } : {}),
  };
}
