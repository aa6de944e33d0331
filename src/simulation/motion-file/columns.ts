/** Which columns hold time and position. */
import { UsageError } from "../../base/errors.js";
import { sequence } from "../../base/math.js";
import { alternatives, quote } from "../../base/text.js";
import { isMissing, kindOf, type Kind } from "./cells.js";
import { narrow } from "../../base/cells/numbers.js";
import type { Table } from "./table.js";
import { readTitle, type Role, type Title } from "./titles.js";
import { isSpeedUnit, unitSpelled, type PositionUnit } from "../../base/cells/units.js";

export { POSITION_UNITS, TIME_UNITS } from "../../base/cells/units.js";

const MOST_COLUMNS = 20_000;
const COUNTER = /^(|index|idx|nr\.?|no\.|row|record|sample|unnamed: 0)$/i;

/** A column by its number from 1, or by its name in the header. */
export type ColumnChoice = number | string;

export interface Column extends Title {
  /** From 0. */
  readonly index: number;
  /** As the header has it, or "". */
  readonly name: string;
  /** What its cells hold, if not text. */
  readonly kind: Kind | undefined;
}

export interface Chosen {
  readonly time: Column;
  /** The dates that go with a column of clock times. */
  readonly date: Column | undefined;
  readonly position: Column;
}

/** A choice wins, then a name, whatever the cells hold. A column without either has the role that its cells suggest. */
export function chooseColumns(
  table: Table,
  choices: { timeColumn?: ColumnChoice; positionColumn?: ColumnChoice; positionUnit?: PositionUnit },
): Chosen {
  const columns = columnsOf(table);
  const [chosenTime, chosenPosition] = [choices.timeColumn, choices.positionColumn].map((choice) =>
    choice === undefined ? undefined : columnCalled(choice, columns, table),
  );
  const free = columns.filter((column) => column !== chosenTime && column !== chosenPosition);
  const named = (role: Role): Column | undefined => bestNamed(role, free, table);
  const unnamed = unnamedAmong(free, table);
  const numbers = unnamed.filter(({ kind }) => kind === "number");
  const { positionUnit } = choices;
  const namedPosition =
    chosenPosition ??
    (isSpeedUnit(positionUnit) ? named("speed") : undefined) ??
    named("position") ??
    (positionUnit ? undefined : named("speed"));
  const time =
    chosenTime ??
    named("time") ??
    unnamed.find(({ kind }) => kind === "clock" || kind === "date and clock") ??
    unnamed.find((column) => column.kind === "date" && changesEachRow(column, table)) ??
    unnamed.find(({ kind, role }) => role === "date" && !kind) ??
    (numbers.length > (namedPosition || named("speed") ? 0 : 1) ? numbers[0] : undefined) ??
    unnamed.find(({ kind, role }) => kind === "date" || role === "date") ??
    numbers[0];
  const others = numbers.filter((column) => column !== time && column.role !== "date");
  // What stands before a stamp is the number of the row, if anything follows it.
  const following = others.find(({ index }) => time && time.kind !== "number" && index > time.index);
  const position = namedPosition ?? following ?? others[0] ?? named("speed");
  if (!time || !position || time === position) {
    throw new UsageError(
      `line ${headLine(table)}: time and position must be two different columns; choose them with --motion-time-column and --motion-column`,
    );
  }
  if (!chosenTime && !chosenPosition && mayBeTitle(position, time, table)) {
    throw new UsageError(
      `line ${headLine(table)}: ${quote(position.name)} may be a title or the name of column 1; choose the position with --motion-column`,
    );
  }
  return {
    ...withDate(
      time,
      columns.filter((column) => column !== position),
    ),
    position,
  };
}

/** `2 "angle"`, or without a name `2`. */
export function labelOf({ index, name }: Column): string {
  return name === "" ? `${index + 1}` : `${index + 1} ${quote(name)}`;
}

function columnsOf({ header, sample, delimiter }: Table): Column[] {
  const names = header?.names.cells ?? [];
  // Between spaces, a name of two words is two cells.
  const width = Math.max(delimiter === " " ? 0 : names.length, ...sample.map(({ cells }) => cells.length));
  const isProse = names.length > width && readTitle(names[0] ?? "").role !== "time";
  return sequence(0, Math.min(width, MOST_COLUMNS) - 1).map((index) => {
    const name = (names[index] ?? "").replace(/^#\s*/, "");
    const kind = kindOfColumn(sample.map(({ cells }) => cells[index] ?? ""));
    return { ...readTitle(name), ...(isProse && { role: undefined }), index, name, kind };
  });
}

/** A bad first cell does not make text of a column, nor a number here and there data of a column of notes. */
function kindOfColumn(cells: readonly string[]): Kind | undefined {
  const kinds = cells.filter((cell) => !isMissing(cell)).map(kindOf);
  const known = kinds.filter(Boolean);
  return kindOf(cells[0]) ?? (2 * known.length >= kinds.length ? known[0] : undefined);
}

function unnamedAmong(columns: readonly Column[], { header }: Table): Column[] {
  const unnamed = columns.filter(({ role, kind }) => (role === undefined && kind) || role === "date");
  // A first column without a name is the row counter of a data frame. One called "sample" may serve as the time.
  const [first] = unnamed;
  const isCounter = header && first?.index === 0 && first.kind === "number" && COUNTER.test(first.name);
  const isSpare =
    columns.filter(({ kind }) => kind).length > 2 &&
    (first?.name === "" || columns.some(({ role }) => role === "time"));
  return isCounter && isSpare ? unnamed.slice(1) : unnamed;
}

/** "Speed test" above two columns must not make speeds of the times. */
function mayBeTitle(position: Column, time: Column, { delimiter }: Table): boolean {
  const timeIsGuessed = time.kind === "number" && !time.role && !time.unit;
  const isWordy = delimiter === " " || (position.name.includes(" ") && !position.unit);
  return position.index === 0 && position.role !== undefined && timeIsGuessed && isWordy;
}

/** A date that repeats is a label beside the time. */
function changesEachRow({ index }: Column, { sample }: Table): boolean {
  return sample.every(({ cells }, i) => cells[index] !== sample[i - 1]?.cells[index]);
}

function bestNamed(role: Role, columns: readonly Column[], table: Table): Column | undefined {
  const merits: ((column: Column) => boolean)[] = [
    ({ kind }) => kind !== "date",
    ({ plain }) => plain,
    ({ unit, kind }) => unit === undefined || kind !== "number" || unitSpelled(unit) !== undefined,
    ({ kind }) => kind !== undefined,
  ];
  const best = merits.reduce(
    (rivals, merit) => (rivals.some(merit) ? rivals.filter(merit) : rivals),
    columns.filter((column) => column.role === role),
  );
  if (best.length < 2) return best[0];
  throw new UsageError(
    `line ${headLine(table)}: the ${role} may be column ${listed(best)}; choose one with --motion-${role === "time" ? "time-" : ""}column`,
  );
}

/** A date and a clock time in two columns are one time, whichever of them was chosen. */
function withDate(time: Column, columns: readonly Column[]): Omit<Chosen, "position"> {
  const nearest = (fits: (column: Column) => boolean): Column | undefined =>
    columns
      .filter((column) => column !== time && fits(column))
      .sort((a, b) => Math.abs(a.index - time.index) - Math.abs(b.index - time.index))[0];
  if (time.kind === "clock")
    return { time, date: nearest(({ role }) => role === "date") ?? nearest(({ kind }) => kind === "date") };
  const clock = time.kind === "date" ? nearest(({ kind }) => kind === "clock") : undefined;
  return clock ? { time: clock, date: time } : { time, date: undefined };
}

function columnCalled(choice: ColumnChoice, columns: readonly Column[], { header }: Table): Column {
  const wanted = narrow(`${choice}`).trim().toLowerCase();
  const rows = header ? [header.names, ...header.units, header.above] : [];
  const isCalled = ({ index }: Column): boolean =>
    rows.some((row) => {
      const name = narrow(row?.cells[index]?.slice(0, 200) ?? "")
        .replace(/^#\s*/, "")
        .toLowerCase();
      return name !== "" && [name, name.replace(/\s*[([].*$/, "")].includes(wanted);
    });
  const matches = columns.filter(
    /^\d+$/.test(wanted) ? ({ index }) => index + 1 === Number(wanted) : isCalled,
  );
  if (matches.length === 1 && matches[0]) return matches[0];
  throw new UsageError(
    `${matches.length > 1 ? "more than one" : "no"} column is called ${quote(`${choice}`)}; choose ${listed(columns)}`,
  );
}

function listed(columns: readonly Column[]): string {
  return alternatives(columns.slice(0, 20).map(labelOf));
}

function headLine({ header, sample }: Table): number | undefined {
  return (header?.names ?? sample[0])?.line;
}
