import { UsageError } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import {
  amountAndUnit,
  DECIMAL_MARKS,
  numberIn,
  shortNumberIn,
  type DecimalMark,
} from "../../base/cells/numbers.js";
import type { Table } from "./table.js";

/** Reads the numbers of one file, which all have the same decimal mark. The first cell that shows it decides. */
export class Decimals {
  constructor(
    private readonly table: Table,
    private readonly columns: readonly number[],
    public mark: DecimalMark | undefined,
  ) {}

  read(text: string): number | undefined {
    if (this.mark) return numberIn(text, this.mark);
    const whole = shortNumberIn(text, undefined);
    if (whole !== undefined) return whole;
    const [point, comma] = [numberIn(text, "."), numberIn(text, ",")];
    if (point === comma) return point;
    this.mark = markShownBy(text) ?? this.markShownLater() ?? this.usualMark(text);
    return numberIn(text, this.mark);
  }

  private markShownLater(): DecimalMark | undefined {
    let mark: DecimalMark | undefined;
    this.table.forEachRow(({ cells }) => {
      for (const column of this.columns) mark ??= markShownBy(amountAndUnit(cells[column] ?? "")[0]);
      return mark !== undefined;
    });
    return mark;
  }

  /** Where every cell can be read either way, only the delimiter can tell. */
  private usualMark(text: string): DecimalMark {
    const usual = this.table.delimiter === ";" ? "," : ".";
    if (text.includes(usual)) return usual;
    throw new UsageError(
      `${quote(text)} may have a decimal mark or a thousands separator; name the decimal mark with --motion-decimal`,
    );
  }
}

function markShownBy(text: string): DecimalMark | undefined {
  const marks = DECIMAL_MARKS.filter((mark) => numberIn(text, mark) !== undefined);
  return marks.length === 1 ? marks[0] : undefined;
}
