/** From lines to rows of cells. */
import { CsvError, parse } from "csv-parse/sync";
import { UsageError } from "../../base/errors.js";
import { LONGEST_ROW } from "./source.js";

const MOST_ROWS = 10_000_000;
const [RETURN, SPACE, QUOTE, HASH] = [0x0d, 0x20, 0x22, 0x23];

export interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

/** Returns true when it has seen enough. */
export type Visitor = (row: Row) => boolean | void;

/** A spreadsheet's `#N/A` is a bad cell, not a comment. */
export function isComment(firstCell = ""): boolean {
  return firstCell.charCodeAt(0) === HASH && !/^#[A-Z][A-Z/0]*[!?]?$|^##+$/.test(firstCell);
}

/** At most how many rows there are from `firstLine` on. It takes no line apart, so that too many are refused at once. */
export function countRows(blocks: Iterable<string>, delimiter: string, firstLine: number): number {
  let [rows, line] = [0, 0];
  for (const block of blocks) {
    for (let start = 0, end; start < block.length; start = end + 1) {
      end = block.indexOf("\n", start);
      if (++line >= firstLine && holdsRow(block, start, end, delimiter) && ++rows > MOST_ROWS)
        throw new UsageError(`line ${line}: it has more than ${MOST_ROWS} rows, the limit for a motion`);
    }
  }
  return rows;
}

function holdsRow(block: string, start: number, end: number, delimiter: string): boolean {
  for (let i = start; i < end; i++) {
    const code = block.charCodeAt(i);
    if (code === HASH)
      return !isComment(plainCells(block.slice(start, end).trimEnd(), delimiter)?.[0] ?? "#");
    if (code > SPACE && code !== QUOTE && code !== delimiter.charCodeAt(0)) return true;
  }
  return false;
}

/** Visits each row that is not empty. */
export function readRows(blocks: Iterable<string>, delimiter: string, visit: Visitor): void {
  let [line, unfinished] = [0, ""];
  const enoughAfter = (cells: string[]): boolean => cells.some(Boolean) && visit({ cells, line }) === true;
  for (const next of blocks) {
    const block = unfinished + next;
    let start = 0;
    while (start < block.length) {
      const end = block.indexOf("\n", start);
      if (end - start > LONGEST_ROW) throw tooLong(line + 1);
      const cells = plainCells(
        block.slice(start, block.charCodeAt(end - 1) === RETURN ? end - 1 : end),
        delimiter,
      );
      if (!cells) break;
      line++;
      if (enoughAfter(cells)) return;
      start = end + 1;
    }
    const [before, { rows, rest }] = [line, intricateRows(block.slice(start), delimiter)];
    for (const row of rows) {
      line = before + row.line;
      if (enoughAfter(row.cells)) return;
    }
    unfinished = rest;
    if (unfinished.length > LONGEST_ROW) throw tooLong(line + 1);
  }
  if (unfinished !== "") throw new UsageError(`line ${line + 1}: a quotation mark is never closed`);
}

function tooLong(line: number): UsageError {
  return new UsageError(`line ${line}: a row is longer than 1 MiB, or a quotation mark is never closed`);
}

/** Many times faster than the parser, to which it leaves quotation marks and line ends within quoted cells. */
function plainCells(line: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  for (let start = 0, end; start <= line.length; start = end + 1) {
    const quoted = start < line.length && line.charCodeAt(start) === QUOTE;
    end = quoted ? line.indexOf('"', start + 1) + 1 : line.indexOf(delimiter, start);
    if (end < 0) end = line.length;
    if (quoted && (end === 0 || (end < line.length && line[end] !== delimiter))) return undefined;
    cells.push(tidy(quoted ? line.slice(start + 1, end - 1) : line.slice(start, end)));
  }
  return delimiter === " " ? spacedCells(cells) : cells;
}

/** `rest` is a last row whose quotation mark is still open. */
function intricateRows(
  lines: string,
  delimiter: string,
): { rows: { cells: string[]; line: number }[]; rest: string } {
  const rows: { cells: string[]; line: number }[] = [];
  if (lines === "") return { rows, rest: "" };
  const text = lines.replaceAll("\r", "");
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      on_record(record: string[], { lines: line }) {
        const cells = record.map(tidy);
        rows.push({ cells: delimiter === " " ? spacedCells(cells) : cells, line });
        return null;
      },
    });
    return { rows, rest: "" };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const open = text.split("\n").slice(rows.at(-1)?.line ?? 0);
    return { rows, rest: open.join("\n") };
  }
}

function tidy(cell: string): string {
  const trimmed = cell.trim();
  return trimmed.startsWith('"') ? trimmed.replace(/^"(.*)"$/, "$1") : trimmed;
}

/** Between columns set with spaces, "time (s)", "time in s" and "# time" are still one name each. */
function spacedCells(words: readonly string[]): string[] {
  const cells: string[] = [];
  let last = "";
  for (const word of words) {
    if (word === "") continue;
    const continues =
      last === "#" ? /^[a-z]/i.test(word) : last.endsWith(" in") || /^(in$|[([（［]\D)/.test(word);
    last = continues && cells.length > 0 ? `${cells.pop()} ${word}` : word;
    cells.push(last);
  }
  return cells;
}
