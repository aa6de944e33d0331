import { at, UsageError } from "../../base/errors.js";
import type { LogFields } from "../../base/log.js";
import { parseChoice } from "../../base/parse.js";
import { printable } from "../../base/text.js";
import type { Channel } from "../../encoder/channel.js";
import type { Samples } from "../../mechanics/recording.js";
import { chooseColumns, labelOf, type Chosen, type ColumnChoice } from "./columns.js";
import { DATE_ORDERS, type DateOrder } from "../../base/cells/dates.js";
import { Decimals } from "./decimals.js";
import { DECIMAL_MARKS, isNumber, type DecimalMark } from "../../base/cells/numbers.js";
import { Quantities } from "./quantities.js";
import { sourceOf, type Source } from "./source.js";
import { findTable, type Table } from "./table.js";
import { Timeline } from "./timeline.js";
import {
  POSITION_UNITS,
  TIME_UNITS,
  UNITS,
  type PositionUnit,
  type TimeUnit,
} from "../../base/cells/units.js";

/** How to read a CSV of time and position. What is left out is taken from the file. */
export interface MotionFormat {
  readonly timeColumn?: ColumnChoice;
  readonly positionColumn?: ColumnChoice;
  readonly timeUnit?: TimeUnit;
  readonly positionUnit?: PositionUnit;
  readonly decimalMark?: DecimalMark;
  /** Of day, month and year in a date such as 01/02/2026. */
  readonly dateOrder?: DateOrder;
}

/** A recorded motion. Its values are in `unit`, or without one in revolutions or millimetres. */
export interface Recording extends Samples {
  readonly unit: PositionUnit | undefined;
  /** Values without a unit are speeds, in rpm or mm/s. */
  readonly speeds?: boolean;
}

/** A recording, and what was taken from the file to make it. @internal */
export interface Reading {
  readonly recording: Recording;
  readonly taken: LogFields;
}

/** Reads a CSV as spreadsheets and loggers save it, and throws a `UsageError` with line and cause if it is wrong. */
export function readMotion(content: Uint8Array | string, format: MotionFormat = {}): Recording {
  return readMotionFrom(sourceOf(content), format).recording;
}

/** @internal */
export function readMotionFrom(source: Source, unchecked: MotionFormat): Reading {
  const format = checked(unchecked);
  const table = findTable(source);
  const columns = chooseColumns(table, format);
  const { time, date, position } = columns;
  const decimals = new Decimals(table, [time.index, position.index], format.decimalMark);
  const timeUnits = { units: TIME_UNITS, given: format.timeUnit, flag: "--motion-time-unit" };
  const clock =
    (time.kind ?? "number") === "number"
      ? new Quantities(time, table.header, timeUnits, decimals)
      : new Timeline(table, columns, format.timeUnit, format.dateOrder);
  const positionUnits = { units: POSITION_UNITS, given: format.positionUnit, flag: "--motion-unit" };
  const positions = new Quantities(position, table.header, positionUnits, decimals);
  const { times, values, lastLine } = readSamples(table, columns, clock, positions);
  if (clock instanceof Quantities && !clock.unit && looksLikeSerialDates(times)) {
    throw new UsageError(
      `line ${table.sample[0]?.line}: ${times[0]} may be a spreadsheet's date, which counts days; save it as date and time, or give --motion-time-unit s`,
    );
  }
  const timeUnit = clock instanceof Timeline ? undefined : (clock.unit ?? "s");
  const [start, seconds] = [times[0] ?? 0, UNITS[timeUnit ?? "s"].size];
  for (let i = 0; i < times.length; i++) times[i] = ((times[i] ?? 0) - start) * seconds;
  if ((times.at(-1) ?? 0) < 1e-6)
    throw new UsageError(`line ${lastLine}: a motion needs at least two rows with different times`);
  const { unit } = positions;
  return {
    recording: { times, values, unit, ...(!unit && position.role === "speed" && { speeds: true }) },
    taken: {
      timeColumn: (date ? [date, time] : [time]).map(labelOf).join(" and "),
      timeUnit: timeUnit ?? "clock time",
      column: labelOf(position),
    },
  };
}

/** Days since 1900, between 2000 and 2100, in steps that as seconds would be below a millisecond. */
function looksLikeSerialDates(times: Float64Array): boolean {
  const [first = 0] = times;
  return (
    first > 36_526 && first < 73_051 && (times.find((time) => time > first) ?? Infinity) - first < 0.0009
  );
}

function checked(format: MotionFormat): MotionFormat {
  const choice = <T extends string>(
    name: string,
    value: T | undefined,
    choices: readonly T[],
  ): T | undefined => at(name, () => (value ? parseChoice(value, choices) : undefined));
  return {
    ...format,
    timeUnit: choice("time unit", format.timeUnit, TIME_UNITS),
    positionUnit: choice("position unit", format.positionUnit, POSITION_UNITS),
    decimalMark: choice("decimal mark", format.decimalMark, DECIMAL_MARKS),
    dateOrder: choice("date order", format.dateOrder, DATE_ORDERS),
  };
}

function readSamples(
  table: Table,
  columns: Chosen,
  clock: Quantities<TimeUnit> | Timeline,
  positions: Quantities<PositionUnit>,
): Samples & { lastLine: number } {
  const [times, values] = [new Float64Array(table.mostRows), new Float64Array(table.mostRows)];
  const width = (table.header?.names ?? table.sample[0])?.cells.length ?? 0;
  let [count, lastLine, latest, latestCells] = [0, 0, -Infinity, [] as readonly string[]];
  const shown = (cells: readonly string[]): string =>
    printable(
      [columns.date, columns.time].flatMap((column) => (column ? cells[column.index] : [])).join(" "),
    );
  const take = (cells: readonly string[]): void => {
    if (count === times.length) throw new UsageError("the file changed while it was read");
    if (cells.length > width && table.delimiter === "," && cells.slice(width).some(isNumber))
      throw new UsageError(
        `it has more than ${width} cells; with decimal commas, separate the cells by semicolons`,
      );
    const time = clock instanceof Timeline ? clock.read(cells) : clock.read(cells[columns.time.index] ?? "");
    if (time < latest)
      throw new UsageError(`time runs backwards, from ${shown(latestCells)} to ${shown(cells)}`);
    times[count] = latest = time;
    values[count++] = positions.read(cells[columns.position.index] ?? "");
    latestCells = cells;
  };
  table.forEachRow(({ cells, line }) => {
    lastLine = line;
    // Not `at`, whose text and closure would be made for each of ten million rows.
    try {
      take(cells);
    } catch (error) {
      throw error instanceof UsageError && !error.message.startsWith("line ")
        ? new UsageError(`line ${line}: ${error.message}`)
        : error;
    }
  });
  return { times: times.subarray(0, count), values: values.subarray(0, count), lastLine };
}

/** Gives the motion for a channel whose scaling is set. @internal */
export type MotionSource = (channel: Channel) => Reading;
