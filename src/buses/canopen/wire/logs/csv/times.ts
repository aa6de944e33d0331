/** The times of a table: numbers in some unit, or clock times with or without a date. */
import { DATE_ORDERS, daysIn } from "../../../../../base/cells/dates.js";
import { amountAndUnit, DECIMAL_MARKS, numberIn } from "../../../../../base/cells/numbers.js";
import { stampIn, stampKind } from "../../../../../base/cells/stamps.js";
import { isUnit, UNITS, unitSpelled } from "../../../../../base/cells/units.js";
import { UsageError } from "../../../../../base/errors.js";
import { quote } from "../../../../../base/text.js";
import { SECOND, type Micros } from "../../../../../time/clock.js";
import { fromWallClock } from "../fields.js";
import { areDifferences, TELLING_STAMPS } from "../stamps.js";
import type { Column, Header } from "./header.js";

const DAY: Micros = 86_400 * SECOND;
const FIRST_DAY = daysIn("1970-01-01")?.ymd ?? NaN;
/** In seconds since 1970, the years 2001 to 2065. */
const [EARLIEST, LATEST] = [1e9, 3e9];

export type Row = readonly string[];
export type Remark = (text: string) => void;
/** NaN for a row without a time. It is given each row once, in their order. */
export type TimeReader = (row: Row) => Micros;

/** @param sample The first rows, which show what the header does not say. */
export function timeReaderFor(header: Header, sample: readonly Row[], remark: Remark): TimeReader {
  const { time } = header;
  const cells = sample.map((row) => row[time.place] ?? "");
  return cells.some((cell) => stampKind(cell)?.includes("clock"))
    ? clockReader(header, sample, remark)
    : numberReader(time, cells, remark);
}

function numberReader(column: Column, cells: readonly string[], remark: Remark): TimeReader {
  const amounts = cells.map((cell) => amountAndUnit(cell)[0]);
  const [byPoint = [], byComma = []] = DECIMAL_MARKS.map((mark) =>
    amounts.flatMap((amount) => numberIn(amount, mark) ?? []),
  );
  const unclear = byPoint.length === byComma.length && amounts.find((amount) => /\d[.,]\d/.test(amount));
  const hasComma = unclear ? unclear.includes(",") : byComma.length > byPoint.length;
  const [mark, values] = hasComma ? ([",", byComma] as const) : ([".", byPoint] as const);
  if (unclear)
    remark(
      `took the "${mark}" in ${quote(unclear)} as the decimal mark; if it groups digits, save without it`,
    );

  const ownUnit = cells.map((cell) => amountAndUnit(cell)[1]).find((unit) => unit && isUnit(unit));
  const unit =
    unitOf(column, ownUnit) ??
    presumedUnit(
      column,
      values,
      amounts.some((each) => each.includes(mark)),
      remark,
    );
  const isStep = areSteps(
    column,
    values.slice(0, TELLING_STAMPS).map((value) => value * unit),
    remark,
  );
  let sum = 0;
  /** A logger's clock may begin below 0, as before a trigger. */
  let lead: Micros | undefined;
  return (row) => {
    const cell = row[column.place] ?? "";
    const [amount, spelled] = ownUnit ? amountAndUnit(cell) : [cell];
    const time = (numberIn(amount, mark) ?? NaN) * (spelled ? sizeOf(spelled) : unit);
    if (!(Math.abs(time) < 2 ** 53)) return NaN;
    lead ??= Math.max(0, -time);
    return Math.round(lead + (isStep ? (sum += time) : time));
  };
}

function sizeOf(spelled: string): Micros {
  const unit = unitSpelled(spelled);
  return unit && UNITS[unit].measures === "time" ? UNITS[unit].size * SECOND : NaN;
}

function unitOf({ title, notes }: Column, ownUnit: string | undefined): Micros | undefined {
  const spelled = ownUnit ?? notes.find(isUnit);
  if (spelled === undefined) return undefined;
  if (sizeOf(spelled) > 0) return sizeOf(spelled);
  throw new UsageError(
    `the times of ${quote(title)} are in ${quote(spelled)}, expected s, ms, us, ns, min or h`,
  );
}

function presumedUnit(
  { title }: Column,
  values: readonly number[],
  hasFractions: boolean,
  remark: Remark,
): Micros {
  const [first] = values;
  if (first === undefined) return SECOND;
  const perSecond = [1, 1e3, 1e6, 1e9].find((each) => first >= EARLIEST * each && first < LATEST * each);
  // A whole number of that size could also be a count of microseconds, some minutes after the start.
  if (perSecond && (perSecond > 1 || hasFractions)) return SECOND / perSecond;
  const remedy = `name the unit in the header, as in ${quote(`${title} (ms)`)}`;
  if (!hasFractions)
    throw new UsageError(`the times of ${quote(title)} are whole numbers of no unit; ${remedy}`);
  remark(`took the times of ${quote(title)} as seconds; if they are not, ${remedy}`);
  return SECOND;
}

/** Some tools call a time relative that counts from the start, and others one that counts from the row before. */
function areSteps({ title, name, notes }: Column, times: readonly Micros[], remark: Remark): boolean {
  if (notes.includes("delta") || notes.includes("diff")) return true;
  if (!notes.includes("rel") && !name.startsWith("rel")) return false;
  const isStep = areDifferences(times);
  remark(
    `took the times of ${quote(title)} as those since ${isStep ? "the row before" : "the start"}; if they are not, write ${isStep ? "(abs)" : "(delta)"} in the header`,
  );
  return isStep;
}

function clockReader({ time, date }: Header, sample: readonly Row[], remark: Remark): TimeReader {
  const dateIn = (row: Row, beside = ""): string => beside || (date && row[date.place]) || "";
  const dates = [...new Set(sample.map((row) => dateIn(row, stampIn(row[time.place] ?? "")?.date)))].filter(
    daysIn,
  );
  const orders = DATE_ORDERS.filter((each) => dates.every((text) => daysIn(text)?.[each] !== undefined));
  const [order = "dmy"] = orders;
  const unclear = dates.find((text) => orders.some((each) => daysIn(text)?.[each] !== daysIn(text)?.[order]));
  if (unclear)
    remark(`took the date ${quote(unclear)} in the order ${order}; if it is not, write dates as 2024-12-31`);
  let latest = { date: "", midnight: 0, clock: 0 };
  return (row) => {
    const stamp = stampIn(row[time.place] ?? "");
    if (!stamp?.clock || stamp.clock.form === "either") return NaN;
    const [text, clock, { zone }] = [
      dateIn(row, stamp.date),
      Math.round(stamp.clock.seconds * SECOND),
      stamp.clock,
    ];
    let { midnight } = latest;
    if (text !== latest.date) midnight = ((daysIn(text)?.[order] ?? NaN) - FIRST_DAY) * DAY;
    else if (text === "" && clock < latest.clock - DAY / 2) midnight += DAY;
    if (Number.isNaN(midnight)) return NaN;
    latest = { date: text, midnight, clock };
    if (typeof zone === "number" && text !== "") return midnight + clock - zone * SECOND;
    return text === "" || time.notes.includes("utc") ? midnight + clock : fromWallClock(midnight + clock);
  };
}
