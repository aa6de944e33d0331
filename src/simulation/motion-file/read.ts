import { at, UsageError } from "../../base/errors.js";
import { parseChoice } from "../../base/parse.js";
import { decodeText, quote } from "../../base/text.js";
import type { Samples } from "../../sensor/recording.js";
import {
  chooseColumns,
  POSITION_UNITS,
  TIME_UNITS,
  unitOf,
  type ColumnChoice,
  type PositionUnit,
  type TimeUnit,
} from "./columns.js";
import { isNumber, numberIn, type DecimalMark } from "./numbers.js";
import { findTable, type Table } from "./table.js";

export const LARGEST_MOTION_FILE = 256 * 1024 * 1024;
const MOST_ROWS = 10_000_000;
const LARGEST_VALUE = 1e19;
const SECONDS: Readonly<Record<TimeUnit, number>> = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600 };

/** How to read a CSV of time and position. What is left out is taken from the file. */
export interface MotionFormat {
  readonly timeColumn?: ColumnChoice;
  readonly positionColumn?: ColumnChoice;
  readonly timeUnit?: TimeUnit;
  readonly positionUnit?: PositionUnit;
  readonly decimalMark?: DecimalMark;
}

/** A recorded motion. Its values are in `unit`, or without one in revolutions or millimetres. */
export interface Recording extends Samples {
  readonly unit: PositionUnit | undefined;
}

/** The cells of both columns, read with either decimal mark, until a cell rules one out. */
interface Reading {
  readonly mark: DecimalMark;
  readonly times: number[];
  readonly values: number[];
}

/** Reads a CSV as spreadsheets and loggers save it, and throws a `UsageError` with line and cause if it is wrong. */
export function readMotion(content: Uint8Array | string, format: MotionFormat = {}): Recording {
  if (content.length > LARGEST_MOTION_FILE)
    throw new UsageError(`it is larger than ${LARGEST_MOTION_FILE / 2 ** 20} MiB, the limit for a motion`);
  const table = findTable(decodeText(content));
  const columns = chooseColumns(table, format.timeColumn, format.positionColumn);
  const timeUnit =
    at("time unit", () => format.timeUnit && parseChoice(format.timeUnit, TIME_UNITS)) ??
    unitOf(table, columns[0], TIME_UNITS, "--motion-time-unit");
  const unit =
    at("position unit", () => format.positionUnit && parseChoice(format.positionUnit, POSITION_UNITS)) ??
    unitOf(table, columns[1], POSITION_UNITS, "--motion-unit");
  const { times, values, lines } = readColumns(table, columns, format.decimalMark);
  const [start = 0] = times;
  const backwards = times.findIndex((time, i) => time < (times[i - 1] ?? time));
  if (backwards >= 0)
    throw new UsageError(
      `line ${lines[backwards]}: time runs backwards, from ${times[backwards - 1]} to ${times[backwards]}`,
    );
  const seconds = Float64Array.from(times, (time) => (time - start) * SECONDS[timeUnit ?? "s"]);
  if ((seconds.at(-1) ?? 0) < 1e-6)
    throw new UsageError(`line ${lines.at(-1)}: a motion needs at least two rows with different times`);
  return { times: seconds, values: Float64Array.from(values), unit };
}

function readColumns(
  table: Table,
  columns: readonly [number, number],
  givenMark: DecimalMark | undefined,
): Reading & { lines: number[] } {
  const { above, firstRow, headers, delimiter } = table;
  let readings = (givenMark ? [parseChoice(givenMark, [".", ","] as const)] : ([".", ","] as const)).map(
    (mark): Reading => ({ mark, times: [], values: [] }),
  );
  let doubt: { line: number; cell: string } | undefined;
  const lines: number[] = [];
  const width = Math.max(1, headers[0]?.cells.length ?? firstRow.cells.length);
  const take = (cell: string, line: number, list: "times" | "values"): void => {
    const numbers = readings.map(({ mark }) => numberIn(cell, mark));
    if (numbers.every((number) => number === undefined || Math.abs(number) > LARGEST_VALUE))
      throw new UsageError(`line ${line}: ${complaintAbout(cell, readings)}`);
    if (numbers.length > 1 && numbers[0] !== numbers[1]) doubt ??= { line, cell };
    readings.forEach((reading, i) => reading[list].push(numbers[i] ?? NaN));
    if (numbers.includes(undefined)) readings = readings.filter((_reading, i) => numbers[i] !== undefined);
  };
  const visit = ({ cells, line }: Table["firstRow"]): void => {
    if (lines.push(line) > MOST_ROWS)
      throw new UsageError(`line ${line}: it has more than ${MOST_ROWS} rows, the limit for a motion`);
    if (delimiter === "," && cells.slice(width).some(isNumber)) {
      throw new UsageError(
        `line ${line}: it has more than ${width} cells; with decimal commas, separate the cells by semicolons`,
      );
    }
    take(cells[columns[0]] ?? "", line, "times");
    take(cells[columns[1]] ?? "", line, "values");
  };
  // A first row with one bad cell must not pass for a title.
  if (above && above.cells.length > 1 && columns.some((column) => isNumber(above.cells[column])))
    visit(above);
  table.forEachRow(visit);
  return { ...decided(readings, doubt, delimiter), lines };
}

/** Where every cell can be read either way, only the delimiter can tell. */
function decided(
  readings: readonly Reading[],
  doubt: { line: number; cell: string } | undefined,
  delimiter: string,
): Reading {
  const usual = delimiter === ";" ? "," : ".";
  const reading =
    readings.length === 1 || !doubt
      ? readings[0]
      : readings.find(({ mark }) => mark === usual && doubt.cell.includes(mark));
  if (reading) return reading;
  throw new UsageError(
    `line ${doubt?.line}: ${quote(doubt?.cell ?? "")} may have a decimal mark or a thousands separator; name the decimal mark with --motion-decimal`,
  );
}

function complaintAbout(cell: string, [reading]: readonly Reading[]): string {
  if (cell === "") return "a cell for time or position is empty";
  if (!isNumber(cell)) return `${quote(cell)} is not a number`;
  if (reading && numberIn(cell, reading.mark) !== undefined) return `${quote(cell)} is too large`;
  return `${quote(cell)} is not a number with the decimal mark "${reading?.mark}" of this file`;
}
