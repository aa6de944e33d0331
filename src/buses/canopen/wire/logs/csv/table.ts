/** Any table whose header names time, identifier and data. What the header does not say, its first rows must show. */
import { narrow } from "../../../../../base/cells/numbers.js";
import { isUnit } from "../../../../../base/cells/units.js";
import type { LineContent, LineReader, TextFormat } from "../format.js";
import { cellsOf, isEmptyRow } from "./cells.js";
import { checkHeader, headerIn, type Header } from "./header.js";
import { badTime } from "./refusals.js";
import { rowReaderFor } from "./rows.js";
import type { Remark, Row } from "./times.js";

const TELLING_LINES = 1000;

const holdsNothing = (line: string): boolean => isEmptyRow(line) || /^"?(#(\s|$)|\/\/)/.test(line);

function rowOf(line: string, separator: string): Row {
  const cells = cellsOf(line, separator);
  return /[！-～]/.test(line) ? cells.map(narrow) : cells;
}

class TableReader implements LineReader {
  private header: Header | undefined;
  private headerLine = "";
  private readRow: ((row: Row) => LineContent) | undefined;
  /** The first header, and the lines that follow it. */
  private ahead: string[] = [];

  constructor(private readonly remark: Remark) {}

  get settled(): boolean {
    return this.ahead.length >= TELLING_LINES;
  }

  lookAhead(lines: readonly string[]): void {
    for (const line of lines)
      if (!this.settled && (this.ahead.length > 0 || headerIn(line))) this.ahead.push(line);
  }

  read(line: string): LineContent {
    const { header } = this;
    const row = header ? rowOf(line, header.separator) : [];
    const time = (header && row[header.time.place]) ?? "";
    if (header && /\d/.test(time) && !holdsNothing(line)) {
      this.readRow ??= rowReaderFor(header, this.sample(header, row), this.remark);
      return this.readRow(row);
    }
    if (line === this.headerLine) return "blank";
    const next = headerIn(line);
    if (next) {
      checkHeader(next);
      [this.header, this.headerLine, this.readRow] = [next, line, undefined];
    } else if (!this.readRow && isUnit(time.replace(/[[\]()]/g, "")))
      this.header = headerIn(this.headerLine, line);
    else if (header && !holdsNothing(line)) return badTime(time);
    return "blank";
  }

  /** The rows under the present header that have been seen, or else this one alone. */
  private sample({ separator }: Header, row: Row): Row[] {
    const start = this.ahead.indexOf(this.headerLine);
    const below = start < 0 ? [] : this.ahead.slice(start + 1).filter((line) => line !== this.headerLine);
    const end = below.findIndex((line) => headerIn(line));
    const lines = below.slice(0, end < 0 ? undefined : end).filter((line) => !holdsNothing(line));
    return [...lines.map((line) => rowOf(line, separator)), ...(lines.length > 0 ? [] : [row])];
  }
}

export const anyCsv: TextFormat = {
  name: "CSV with time, identifier and data",
  recognises: (line) => headerIn(line) !== undefined,
  reader: (remark = () => {}) => new TableReader(remark),
};
