/** What kind of thing a cell holds, to tell rows of data from titles and columns of data from notes. */
import { amountAndUnit, isNumber } from "../../base/cells/numbers.js";
import { stampKind } from "../../base/cells/stamps.js";
import { isUnit } from "../../base/cells/units.js";

export type Kind = "number" | NonNullable<ReturnType<typeof stampKind>>;

/** A number may have a unit. Text has no kind. */
export function kindOf(cell = ""): Kind | undefined {
  if (!/[\d０-９]/.test(cell)) return undefined;
  if (isNumber(cell)) return "number";
  const [amount, unit] = amountAndUnit(cell);
  return unit !== undefined && isNumber(amount) && isUnit(unit) ? "number" : stampKind(cell);
}

/** What programs write where they have no value. */
export function isMissing(cell = ""): boolean {
  return /^([-–?]{0,2}|[+-]?(nan|inf|infinity)|nat|<?n[/.]?a\.?>?|null|none|nil|#[a-z/0]+[!?]?|##+)$/i.test(
    cell,
  );
}

/** Enough for a time and a position. A date and a clock time are one time. */
export function holdsData(cells: readonly string[]): boolean {
  const first = cells.findIndex((cell) => kindOf(cell) === "number");
  return first >= 0 && cells.some((cell, i) => i !== first && kindOf(cell));
}
