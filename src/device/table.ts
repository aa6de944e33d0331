/** The parameters of a bus that has no dictionary of its own, as the table that people look at. */
import { expected } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { formatValue, type Value } from "../base/value.js";
import type { EntryStatus } from "./api.js";

export interface Row {
  readonly object: string;
  readonly name: string;
  readonly type: string;
  readonly access: string;
  readonly value: Value;
  /** Only a parameter has a default. */
  readonly default?: Value;
  readonly unsaved?: boolean;
}

export function entriesOf(rows: readonly Row[]): EntryStatus[] {
  return rows.map(({ value, default: initial, unsaved = false, ...labels }) => ({
    ...labels,
    value: formatValue(value),
    changed: initial !== undefined && formatValue(initial) !== formatValue(value),
    unsaved,
  }));
}

export function readRow(rows: readonly Row[], object: string): Value {
  const row = rows.find((candidate) => candidate.object.toLowerCase() === object.toLowerCase());
  if (!row) throw expected(alternatives(rows.map((each) => each.object)), object);
  return row.value;
}
