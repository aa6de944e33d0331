/** Where titles and the header end, and the data begins. */
import { holdsData, isMissing, kindOf } from "./cells.js";
import { isNumber } from "../../base/cells/numbers.js";
import { isComment, type Row } from "./rows.js";
import { readTitle, unitInCell } from "./titles.js";
import { isUnit } from "../../base/cells/units.js";

/** Names and units are looked for in this many cells of a row. A flag can choose any column. */
const MOST_NAMES = 2000;
const MOST_HEADER_ROWS = 3;

export interface Header {
  readonly names: Row;
  /** Rows of units. */
  readonly units: readonly Row[];
  /** A row of text right above the names: a title, or other names for the columns. */
  readonly above: Row | undefined;
}

/** The header, and the index of the first row of data, however bad its cells are. */
export function findStart(rows: readonly Row[]): { header: Header | undefined; start: number } | undefined {
  const sound = firstSoundRow(rows);
  const before = rows.slice(0, sound < 0 ? rows.length : sound);
  const texts = before.filter(isHeader);
  const uncommented = texts.filter(({ cells }) => !isComment(cells[0]));
  const header = [uncommented, texts]
    .map((candidates) => headerIn(candidates.slice(-MOST_HEADER_ROWS)))
    .reduce((best, next) => (rolesIn(next?.names).size > rolesIn(best?.names).size ? next : (best ?? next)));
  const last = Math.max(header?.names.line ?? 0, header?.units.at(-1)?.line ?? 0);
  const between = before.filter(({ cells, line }) => line > last && !isComment(cells[0]) && !isRule(cells));
  const [first] = between;
  if (header && rolesIn(header.names).size > 0 && (first ?? rows[sound]))
    return { header, start: first ? rows.indexOf(first) : sound };
  if (sound < 0) return undefined;
  // Rows with a bad cell must not pass for titles.
  const bad = between.slice(between.findLastIndex((row) => !isBadData(row, rows[sound])) + 1);
  return {
    header: bad.length === between.length ? header : undefined,
    start: bad[0] ? rows.indexOf(bad[0]) : sound,
  };
}

export function isSound({ cells }: Row): boolean {
  return !isComment(cells[0]) && holdsData(cells);
}

export function namesBoth(row: Row): boolean {
  const roles = rolesIn(row);
  return (roles.has("time") || roles.has("date")) && (roles.has("position") || roles.has("speed"));
}

/** A title such as "Range;0;100" has numbers too, but begins with a label and has a header below it. */
function firstSoundRow(rows: readonly Row[]): number {
  const sound = rows.map(isSound);
  const headers = rows.map((row, i) => i < sound.lastIndexOf(true) && !sound[i] && isHeader(row));
  const named = rows.findIndex((row, i) => headers[i] && !isComment(row.cells[0]) && namesBoth(row));
  const last = rows.findLastIndex(
    (row, i) => headers[i] && (!isComment(row.cells[0]) || rolesIn(row).size > 0),
  );
  const inTable = (i: number): boolean => sound[i + 1] || rolesIn(rows[i - 1]).has("time");
  return rows.findIndex(
    ({ cells: [label] }, i) =>
      sound[i] && (isNumber(label) || (kindOf(label) && inTable(i)) || i > (named < 0 ? last : named)),
  );
}

function isHeader(row: Row): boolean {
  const filled = row.cells.filter(Boolean);
  if (filled.some((cell) => kindOf(cell))) return !kindOf(filled[0]) && !isSound(row) && namesBoth(row);
  if (row.cells.length > 1 && isUnitRow(row)) return true;
  if (filled.length < 2 || isRule(filled)) return false;
  return !filled.some(isMissing) || rolesIn(row).size > 0;
}

/** The names are the last row that has any, unless that is a title above the real ones. */
function headerIn(rows: readonly Row[]): Header | undefined {
  const worded = rows.filter((row) => !isUnitRow(row));
  const nearest = worded.at(-1) ?? rows.at(-1);
  if (!nearest) return undefined;
  const upper = worded.at(-2);
  const givesUnits = nearest.cells.some((cell) => isUnit(unitInCell(cell) ?? ""));
  const names =
    upper &&
    !namesBoth(nearest) &&
    rolesIn(upper).size > rolesIn(nearest).size &&
    (givesUnits || namesBoth(upper))
      ? upper
      : nearest;
  const above = rows[rows.indexOf(names) - 1];
  const units = rows.filter((row) => row.line > names.line || (row === above && isUnitRow(row)));
  return { names, units, above };
}

function isUnitRow({ cells }: Row): boolean {
  const filled = cells.slice(0, MOST_NAMES).filter((cell) => unitInCell(cell) && !isMissing(cell));
  return filled.length > 0 && filled.every((cell) => /^[([]/.test(cell) || isUnit(unitInCell(cell) ?? ""));
}

/** A line under the header, or a row of units that gives none. */
function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => /^[-=_:+]*$/.test(cell));
}

function isBadData({ cells }: Row, sound: Row | undefined): boolean {
  const [time, position] = cells.filter((_cell, column) => kindOf(sound?.cells[column]));
  if (cells.length < 2) return isNumber(time);
  return [time, position].some(isNumber) || [time, position].every((cell) => isMissing(cell) || kindOf(cell));
}

function rolesIn(row: Row | undefined): Set<string> {
  const cells = row?.cells.slice(0, MOST_NAMES) ?? [];
  return new Set(cells.flatMap((cell) => (/\p{L}/u.test(cell) && readTitle(cell).role) || []));
}
