/** Finds the table in a CSV file: its delimiter, its header and its first row. */
import { CsvError, parse } from "csv-parse/sync";
import { UsageError } from "../../base/errors.js";
import { isNumber } from "./numbers.js";

/** A comma comes last, because it also stands inside the numbers of the others. */
const DELIMITERS = ["\t", ";", "|", " ", ","];
/** Titles and the header lie within this many lines that are not empty. */
const SAMPLE_ROWS = 200;
const LONGEST_ROW = 1024 * 1024;

export interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

export interface Table {
  readonly delimiter: string;
  /** The rows of text above the numbers, nearest first: names, and perhaps units. */
  readonly headers: readonly Row[];
  /** The row above the numbers, unless it is a comment. */
  readonly above: Row | undefined;
  readonly firstRow: Row;
  forEachRow(visit: (row: Row) => void): void;
}

export function findTable(content: string): Table {
  const text = content.replace(/\r{1,2}\n|\r/g, "\n");
  const [, stated] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  const candidates = (stated ? [stated] : DELIMITERS).map((delimiter) => ({
    delimiter,
    rows: sampleOf(text, delimiter),
  }));
  const score = ({ rows }: { rows: Row[] }): number => rows.filter(hasTwoNumbers).length;
  const { delimiter, rows } = candidates.reduce((best, next) => (score(next) > score(best) ? next : best));
  // A title such as "Range;0;100" has numbers too, but begins with a label and has a header below it.
  const start = rows.findIndex(
    (row, i) => hasTwoNumbers(row) && (isNumber(row.cells[0]) || !rows.slice(i).some(isHeader)),
  );
  const firstRow = rows[start];
  if (!firstRow) throw new UsageError("it has no row with two numbers, a time and a position");
  const before = rows.slice(Math.max(0, start - 2), start).reverse();
  return {
    delimiter,
    headers: before[0] && isHeader(before[0]) ? before.filter(isHeader) : [],
    above: before[0] && !isComment(before[0]) ? before[0] : undefined,
    firstRow,
    forEachRow: (visit) =>
      readRows(text, delimiter, (row) => {
        if (row.line >= firstRow.line && !isComment(row)) visit(row);
      }),
  };
}

function hasTwoNumbers(row: Row): boolean {
  return !isComment(row) && row.cells.filter(isNumber).length >= 2;
}

function isHeader({ cells }: Row): boolean {
  return cells.filter(Boolean).length >= 2 && !cells.some(isNumber);
}

/** A spreadsheet's `#N/A` is a bad cell, not a comment. */
function isComment({ cells: [first = ""] }: Row): boolean {
  return first.startsWith("#") && !/^#[A-Z][A-Z/0]*[!?]?$|^##+$/.test(first);
}

function sampleOf(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    readRows(text.slice(0, LONGEST_ROW), delimiter, (row) => rows.push(row), SAMPLE_ROWS);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error; // With the right delimiter it is met again, and reported.
  }
  return rows;
}

function readRows(text: string, delimiter: string, visit: (row: Row) => void, most = Infinity): void {
  let count = 0;
  const enough = new Error();
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      max_record_size: LONGEST_ROW,
      on_record(record: string[], { lines }) {
        const cells =
          delimiter === " "
            ? spacedCells(record)
            : record.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
        if (!cells.some(Boolean)) return null;
        if (++count > most) throw enough;
        visit({ cells, line: lines });
        return null;
      },
    });
  } catch (error) {
    if (error === enough) return;
    if (!(error instanceof CsvError)) throw error;
    const cause =
      error.code === "CSV_QUOTE_NOT_CLOSED"
        ? "a quotation mark is never closed"
        : "a row is longer than 1 MiB, or a quotation mark is never closed";
    throw new UsageError(`line ${Number(error.lines)}: ${cause}`);
  }
}

/** Between columns set with spaces, "time (s)" is still one name. */
function spacedCells(record: readonly string[]): string[] {
  const line = record
    .filter(Boolean)
    .join("\0")
    .replace(/^#\0(?=[a-z])/i, "#");
  return line.replace(/\0(?=[([][^\d])/g, " ").split("\0");
}
