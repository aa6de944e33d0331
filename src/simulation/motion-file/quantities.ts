/** A column of numbers, and its unit: the one that was given, or the header's, or that of the cells. */
import { UsageError } from "../../base/errors.js";
import { alternatives, quote } from "../../base/text.js";
import type { Column } from "./columns.js";
import type { Decimals } from "./decimals.js";
import type { Header } from "./header.js";
import { amountAndUnit, isNumber, shortNumberIn } from "../../base/cells/numbers.js";
import { readTitle, unitInCell } from "./titles.js";
import { isSpeedUnit, isUnit, UNITS, unitSpelled, type Unit } from "../../base/cells/units.js";

const LARGEST_VALUE = 1e19;

export interface UnitChoice<Allowed extends Unit> {
  readonly units: readonly Allowed[];
  readonly given: Allowed | undefined;
  readonly flag: string;
}

export class Quantities<Allowed extends Unit> {
  /** Of what `read` returns. It is known once all cells are read. */
  unit: Allowed | undefined;
  private readonly stated: boolean;
  private readonly spellings = new Map<string, Allowed>();
  private seenWithoutUnit = false;

  constructor(
    private readonly column: Column,
    header: Header | undefined,
    private readonly choice: UnitChoice<Allowed>,
    private readonly decimals: Decimals,
  ) {
    this.unit = choice.given ?? (header && unitInHeader(header, column, choice));
    this.stated = this.unit !== undefined;
  }

  read(cell: string): number {
    const value = shortNumberIn(cell, this.decimals.mark) ?? this.plainNumber(cell);
    if (value === undefined) return this.withUnit(cell);
    // 0 is the same in any unit.
    if (value === 0 || this.stated) return value;
    if (this.unit) throw this.unitOnSomeCells(cell);
    this.seenWithoutUnit = true;
    return value;
  }

  private plainNumber(cell: string): number | undefined {
    const value = /[a-z°]$/i.test(cell) ? undefined : this.decimals.read(cell);
    if (value !== undefined && Math.abs(value) > LARGEST_VALUE)
      throw new UsageError(`${quote(cell)} is too large`);
    return value;
  }

  private withUnit(cell: string): number {
    const [amount, spelling] = amountAndUnit(cell);
    const value = shortNumberIn(amount, this.decimals.mark) ?? this.plainNumber(amount);
    if (value === undefined || spelling === undefined) throw this.notANumber(cell, amount);
    const unit = this.spellings.get(spelling) ?? this.learn(spelling, cell);
    this.unit ??= unit;
    if (unit === this.unit) return value;
    // Rounded, so that 0.7 s is no earlier than 700 ms.
    return Number(((value * UNITS[unit].size) / UNITS[this.unit].size).toPrecision(15));
  }

  private learn(spelling: string, cell: string): Allowed {
    const { units, given, flag } = this.choice;
    const unit = units.find((candidate) => candidate === unitSpelled(spelling));
    if (!unit) throw new UsageError(`the unit of ${quote(cell)} is not ${alternatives(units)}`);
    if (this.seenWithoutUnit) throw this.unitOnSomeCells(cell);
    const contradiction = (other: string): UsageError =>
      new UsageError(`the unit of ${quote(cell)} contradicts ${other}`);
    if (given && unit !== given) throw contradiction(`${flag} ${given}`);
    if (this.stated ? unit !== this.unit : !suits(unit, this.column))
      throw contradiction(`the header; if the cells are right, give ${flag} ${unit}`);
    if (this.unit && UNITS[unit].measures !== UNITS[this.unit].measures)
      throw contradiction(`the ${this.unit} of the rows before`);
    this.spellings.set(spelling, unit);
    return unit;
  }

  private unitOnSomeCells(cell: string): UsageError {
    return new UsageError(
      `only some cells have a unit, as ${quote(cell)} shows; give that of the others with ${this.choice.flag}`,
    );
  }

  private notANumber(cell: string, amount: string): UsageError {
    if (cell === "") return emptyCell();
    const mark = isNumber(amount) ? ` with the decimal mark "${this.decimals.mark}" of this file` : "";
    return new UsageError(`${quote(cell)} is not a number${mark}`);
  }
}

export function emptyCell(): UsageError {
  return new UsageError("a cell for time or position is empty");
}

function unitInHeader<Allowed extends Unit>(
  header: Header,
  column: Column,
  { units, flag }: UnitChoice<Allowed>,
): Allowed | undefined {
  let found: Allowed | undefined;
  for (const { cell, line, spelling } of statementsOn(column, header)) {
    const refusal = (cause: string): UsageError =>
      new UsageError(`line ${line}: the unit of ${quote(cell)} ${cause}; choose one with ${flag}`);
    const unit = units.find((candidate) => candidate === unitSpelled(spelling));
    // A lone letter such as "u" or "s" is as likely a name as a unit.
    if (!unit && line === header.names.line && /^[a-z]$/i.test(cell)) continue;
    if (!unit) throw refusal(`is not ${alternatives(units)}`);
    if (!suits(unit, column)) throw refusal(`is not one of a ${column.role}`);
    if (found && unit !== found) throw refusal(`contradicts the ${found} above it`);
    found = unit;
  }
  return found;
}

function statementsOn(
  { index, name, unit }: Column,
  { names, units, above }: Header,
): { cell: string; line: number; spelling: string }[] {
  const statements = [
    { cell: name, line: names.line, spelling: unit },
    ...units.map(({ cells, line }) => {
      const cell = cells[index] ?? "";
      return { cell, line, spelling: /^\w+ ?[([]/.test(cell) ? readTitle(cell).unit : unitInCell(cell) };
    }),
  ].flatMap(({ spelling, ...place }) => (spelling === undefined ? [] : { ...place, spelling }));
  if (statements.length > 0 || above?.cells.length !== names.cells.length) return statements;
  // The row above may be a title, so only an evident unit counts there.
  const cell = above.cells[index] ?? "";
  const { unit: spelling = "" } = readTitle(cell);
  return /[)\]]$|_/.test(cell) && isUnit(spelling) ? [{ cell, line: above.line, spelling }] : [];
}

/** A shaft can have either kind. */
function suits(unit: Unit, { role, name }: Column): boolean {
  if (UNITS[unit].measures === "time" || /^shaft/i.test(name)) return true;
  return role === "speed" ? isSpeedUnit(unit) : role !== "position" || !isSpeedUnit(unit);
}
