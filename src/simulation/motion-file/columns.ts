/** Which columns hold time and position, and in what units. */
import { UsageError } from "../../base/errors.js";
import { alternatives, quote } from "../../base/text.js";
import { isNumber } from "./numbers.js";
import type { Table } from "./table.js";

export const TIME_UNITS = ["s", "ms", "us", "ns", "min", "h"] as const;
export const POSITION_UNITS = [
  "rev",
  "deg",
  "rad",
  "steps",
  "rpm",
  "rps",
  "mm",
  "um",
  "cm",
  "m",
  "mm/s",
] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
export type PositionUnit = (typeof POSITION_UNITS)[number];

const SPELLINGS: Readonly<Record<TimeUnit | PositionUnit, RegExp>> = {
  s: /^(s|sec|secs|seconds?|sek|sekunden)$/,
  ms: /^(ms|msec|millis|milliseconds?|millisekunden)$/,
  us: /^([uµμ]s|usec|micros|microseconds?)$/,
  ns: /^(ns|nanoseconds?)$/,
  min: /^(min|minutes?|minuten)$/,
  h: /^(h|hours?)$/,
  rev: /^(r|u|revs?|revolutions?|turns?|umdr|umdrehungen)$/,
  deg: /^(°|º|deg|degs|degrees?|grad)$/,
  rad: /^(rad|radians?)$/,
  steps: /^(steps?|counts?|ticks?|inc|increments?|schritte|inkremente)$/,
  rpm: /^(rpm|(1|u|r|rev)\/min|min-1|min⁻¹)$/,
  rps: /^(rps|(1|u|r|rev)\/s)$/,
  mm: /^(mm|millimet(re|er)s?)$/,
  um: /^([uµμ]m)$/,
  cm: /^cm$/,
  m: /^(m|met(re|er)s?)$/,
  "mm/s": /^mm\/s$/,
};
const TIME_NAME = /^(t|time|timestamp|zeit)(?![a-z])/i;
const POSITION_NAME = /^(pos|position|angle|winkel|shaft)(?![a-z])/i;

/** A column by its number from 1, or by its name in the header. */
export type ColumnChoice = number | string;

/** From 0. Without a choice or a telling name, they are the first two that hold numbers. */
export function chooseColumns(
  table: Table,
  time: ColumnChoice | undefined,
  position: ColumnChoice | undefined,
): [number, number] {
  const numeric = table.firstRow.cells.flatMap((cell, column) => (isNumber(cell) ? [column] : []));
  // A first column without a name is the row counter of a data frame.
  if (numeric.length > 2 && numeric[0] === 0 && table.headers.length > 0 && titlesOf(table, 0).length === 0)
    numeric.shift();
  const named = (pattern: RegExp, taken: number | undefined): number | undefined =>
    table.firstRow.cells
      .map((_cell, column) => column)
      .find(
        (column) =>
          column !== taken &&
          (numeric.includes(column) || pattern === POSITION_NAME) &&
          titlesOf(table, column).some((title) => pattern.test(title)),
      );
  const chosenPosition = position === undefined ? undefined : columnOf(table, position);
  const timeColumn =
    time === undefined
      ? (named(TIME_NAME, chosenPosition) ?? numeric.find((column) => column !== chosenPosition))
      : columnOf(table, time);
  const positionColumn =
    chosenPosition ?? named(POSITION_NAME, timeColumn) ?? numeric.find((column) => column !== timeColumn);
  if (timeColumn === undefined || positionColumn === undefined || timeColumn === positionColumn) {
    throw new UsageError("time and position must be two different columns");
  }
  return [timeColumn, positionColumn];
}

/** The unit that the header gives a column, if any. One that is not among `units` is refused. */
export function unitOf<Unit extends TimeUnit | PositionUnit>(
  table: Table,
  column: number,
  units: readonly Unit[],
  option: string,
): Unit | undefined {
  for (const title of titlesOf(table, column)) {
    const name = title.replace(/([a-z])([A-Z][a-z])/g, "$1 $2").toLowerCase();
    const bracketed = /[([]\s*(?:in )?([^()[\]]{1,20}?)\s*[)\]]$/.exec(name)?.[1];
    const endings = bracketed ? [bracketed] : [name.split(/[\s_]/).at(-1), name.split(/[\s_/.-]/).at(-1)];
    const known = (Object.keys(SPELLINGS) as Unit[]).find((unit) => SPELLINGS[unit].test(endings[0] ?? ""));
    const unit =
      known ??
      (name.split("/").length === 2 && isRate(name)
        ? undefined
        : units.find((candidate) => SPELLINGS[candidate].test(endings[1] ?? "")));
    if (unit && units.includes(unit)) return unit;
    // A lone letter such as "u" or "s" is as likely a name as a unit.
    if (bracketed || isRate(name) || (known && name.length > 1)) {
      throw new UsageError(
        `line ${table.headers[0]?.line}: the unit of ${quote(title)} is not ${alternatives(units)}; choose one with ${option}`,
      );
    }
  }
  return undefined;
}

/** "deg/s" is a unit that we do not have, and must not pass for "s". */
function isRate(name: string): boolean {
  const [, numerator = ""] = /([^\s_]+)\/[a-z]+$/.exec(name) ?? [];
  return Object.values(SPELLINGS).some((spelling) => spelling.test(numerator));
}

function titlesOf(table: Table, column: number): string[] {
  return table.headers
    .map(({ cells }) => (cells[column] ?? "").replace(/^#\s*/, "").slice(0, 200))
    .filter(Boolean);
}

function columnOf(table: Table, choice: ColumnChoice): number {
  const columns = table.firstRow.cells.map((_cell, column) => column);
  const wanted = `${choice}`.trim().toLowerCase();
  const withoutUnit = (title: string): string => title.replace(/\s*[([].*$/, "");
  const matches = columns.filter((column) =>
    /^\d+$/.test(wanted)
      ? column + 1 === Number(wanted)
      : titlesOf(table, column).some((title) =>
          [title, withoutUnit(title)].some((name) => name.toLowerCase() === wanted),
        ),
  );
  if (matches.length === 1 && matches[0] !== undefined) return matches[0];
  const known = columns
    .slice(0, 20)
    .map((column) => [column + 1, ...titlesOf(table, column).slice(-1).map(quote)].join(" "));
  throw new UsageError(
    `${matches.length > 1 ? "more than one" : "no"} column is called ${quote(`${choice}`)}; choose ${alternatives(known)}`,
  );
}
