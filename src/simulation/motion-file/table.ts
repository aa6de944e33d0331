/** Finds the table in a CSV file: its delimiter, its header and its rows. */
import { UsageError } from "../../base/errors.js";
import { kindOf } from "./cells.js";
import { findStart, isSound, namesBoth, type Header } from "./header.js";
import { isNumber } from "../../base/cells/numbers.js";
import { countRows, isComment, readRows, type Row, type Visitor } from "./rows.js";
import { blocksOf, LONGEST_ROW, type Source } from "./source.js";

/** A comma comes last, because it also stands inside the numbers of the others. */
const DELIMITERS = ["\t", ";", "；", "|", " ", "，", ","];
/** Titles and the header lie within this many lines that are not empty. */
const SAMPLE_ROWS = 200;
/** As in "Tue, 22 Dec 2026 10:00:00 AM UTC". */
const MOST_WORDS = 7;

export interface Table {
  readonly delimiter: string;
  readonly header: Header | undefined;
  /** The first rows of data. */
  readonly sample: readonly Row[];
  /** There are no more than this. */
  readonly mostRows: number;
  forEachRow(visit: Visitor): void;
}

export function findTable(source: Source): Table {
  const opening = openingOf(source);
  const [, stated] = /^"?sep=(.)"?\r?\n/i.exec(opening[0] ?? "") ?? [];
  const { delimiter, rows, trouble } = (stated ? [stated] : DELIMITERS)
    .filter((candidate) => candidate === "," || stated || opening.some((text) => text.includes(candidate)))
    .map((candidate) => sampleOf(opening, candidate))
    .reduceRight((best, next) => (next.score > 0 && next.score >= best.score ? next : best));
  const { header, start } = findStart(rows) ?? { start: rows.length };
  const data = rows.slice(start).filter(({ cells }) => !isComment(cells[0]));
  const firstLine = data[0]?.line;
  if (firstLine === undefined)
    throw trouble ?? new UsageError("it has no row with two numbers, a time and a position");
  const joined = delimiter === " " ? joinerFor(data, header) : (row: Row): Row => row;
  return {
    delimiter,
    header,
    sample: data.map(joined),
    mostRows: countRows(blocksOf(source), delimiter, firstLine),
    forEachRow: (visit) =>
      readRows(
        blocksOf(source),
        delimiter,
        (row) => row.line >= firstLine && !isComment(row.cells[0]) && visit(joined(row)),
      ),
  };
}

function openingOf(source: Source): string[] {
  const blocks: string[] = [];
  let length = 0;
  for (const block of blocksOf(source)) {
    blocks.push(block);
    if ((length += block.length) >= LONGEST_ROW) break;
  }
  return blocks;
}

function sampleOf(
  opening: readonly string[],
  delimiter: string,
): { delimiter: string; rows: Row[]; score: number; trouble: UsageError | undefined } {
  const rows: Row[] = [];
  let trouble: UsageError | undefined;
  try {
    readRows(opening, delimiter, (row) => rows.push(row) >= SAMPLE_ROWS);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    trouble = error;
  }
  // Spaces also stand within dates and before units, and then leave the real delimiter inside a cell.
  const isTorn = ({ cells }: Row): boolean =>
    delimiter === " " && cells.some((cell) => /[\t;|,]/.test(cell) && !kindOf(cell));
  const worth = (row: Row): number => {
    // In "22 Dec 10:00:00,5" the 5 is the position.
    if (delimiter === " " && /:\d\d,\d+$/.test(row.cells.at(-1) ?? "") && row.cells.length > 2) return 0;
    return (isSound(row) ? 1 : namesBoth(row) ? 0.5 : 0) / (isTorn(row) ? 4 * SAMPLE_ROWS : 1);
  };
  return { delimiter, rows, trouble, score: rows.reduce((sum, row) => sum + worth(row), 0) };
}

/** Between columns set with spaces, "90 deg" and "2026-12-22 10:00:00" are one cell, unless each word has a name. */
function joinerFor(data: readonly Row[], header: Header | undefined): (row: Row) => Row {
  const words = data.find(isSound)?.cells ?? [];
  const spans: [number, number][] = [];
  for (let start = 0, end; start < words.length; start = end) {
    end = Math.min(words.length, start + MOST_WORDS);
    while (end > start + 1 && !isOneValue(words.slice(start, end))) end--;
    spans.push([start, end]);
  }
  if (spans.length === words.length || header?.names.cells.length === words.length) return (row) => row;
  // In "date time position" the clock has a name of its own, though "AM" has none.
  if (header?.names.cells.length === spans.length + 1) splitAtClock(spans, words);
  return ({ cells, line }) => ({ cells: spans.map((span) => cells.slice(...span).join(" ")), line });
}

/** A number after a clock time is the next column, unless it is written like the zone +0100. */
function isOneValue(words: readonly string[]): boolean {
  const [text, last = ""] = [words.join(" "), words.at(-1)];
  const kind = isNumber(text) ? undefined : kindOf(text);
  return kind !== undefined && (!isNumber(last) || /^[+-]0\d{3}$|^\d{4}$/.test(last));
}

function splitAtClock(spans: [number, number][], words: readonly string[]): void {
  const clock = words.findIndex((word) => kindOf(word) === "clock");
  const index = spans.findIndex(([start, end]) => start < clock && clock < end);
  const span = spans[index];
  if (span) spans.splice(index, 1, [span[0], clock], [clock, span[1]]);
}
