import { UsageError } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import type { Chosen, Column } from "./columns.js";
import { DATE_ORDERS, daysIn, type DateOrder, type Days } from "../../base/cells/dates.js";
import { emptyCell } from "./quantities.js";
import { stampIn, type Clock, type Stamp } from "../../base/cells/stamps.js";
import type { Table } from "./table.js";
import { unitSpelled, type TimeUnit } from "../../base/cells/units.js";

const [HOUR, DAY] = [3600, 86_400];
/** A clock that falls has started again, if that leaves a gap of no more than this part of its round. */
const LONGEST_GAP = 1 / 4;
const ORDER_HINTS: Readonly<Record<DateOrder, RegExp>> = {
  dmy: /\b(dd?|tt)\Wmm?\W[yj]{2}/i,
  mdy: /\bmm?\Wdd?\Wyy/i,
  ymd: /[yj]{2}\Wmm?\W[dt]/i,
};

/** Reads clock times and dates, row after row, as seconds since the first. */
export class Timeline {
  /** What is meant by "10:30". */
  private readonly shortForm: Clock["form"];
  /** Those that no date has ruled out. */
  private orders: readonly DateOrder[];
  private first: { readonly stamp: Stamp; readonly seconds: number } | undefined;
  private firstDays: Days | undefined;
  private date = "";
  /** What dates, or rounds of the clock, add to the time of day. */
  private carried = 0;
  private latest = 0;

  constructor(
    private readonly table: Table,
    private readonly columns: Chosen,
    unit: TimeUnit | undefined,
    order: DateOrder | undefined,
  ) {
    const dateTitle = this.titleOf(columns.date ?? columns.time);
    const stated = order ?? DATE_ORDERS.find((each) => ORDER_HINTS[each].test(dateTitle));
    this.orders = stated ? [stated] : DATE_ORDERS;
    this.shortForm = this.shortFormFor(unit);
  }

  read(cells: readonly string[]): number {
    const cell = cells[this.columns.time.index] ?? "";
    const stamp = this.stampOf(cells);
    const { clock, date } = stamp;
    const form = clock?.form === "either" ? this.shortForm : clock?.form;
    if (form === "either") {
      throw new UsageError(
        `${quote(cell)} may be h:mm or mm:ss; give the unit of its first number with --motion-time-unit h or min`,
      );
    }
    const ofDay = (clock?.seconds ?? 0) / (clock?.form === "either" && form === "mm:ss" ? 60 : 1);
    const seconds = ofDay - (typeof clock?.zone === "number" ? clock.zone : 0);
    this.first ??= { stamp, seconds };
    checkAlike(stamp, this.first.stamp, cell);
    if (date === "") this.carried += roundCompleted(this.latest, ofDay, form === "mm:ss" ? HOUR : DAY);
    else if (date !== this.date) this.carried = DAY * this.daysSinceFirst(date);
    this.date = date;
    this.latest = ofDay;
    return this.carried + (seconds - this.first.seconds);
  }

  private stampOf(cells: readonly string[]): Stamp {
    const cell = cells[this.columns.time.index] ?? "";
    const stamp = stampIn(cell);
    // A date alone needs its whole year, or the clock time 10.11.12 would pass for one.
    if (!stamp || !(stamp.clock || (/\d{4}|\p{L}/u.test(cell) && daysIn(stamp.date))))
      throw cell === "" ? emptyCell() : new UsageError(`${quote(cell)} is not a clock time or a date`);
    if (!this.columns.date) return stamp;
    const dateCell = cells[this.columns.date.index] ?? "";
    if (dateCell === "") throw emptyCell();
    return {
      clock: stamp.clock,
      date: dateCell === this.date ? dateCell : stampIn(dateCell)?.date || dateCell,
    };
  }

  private daysSinceFirst(date: string): number {
    const days = daysIn(date);
    if (!days) throw new UsageError(`${quote(date)} is not a date`);
    const firstDays = (this.firstDays ??= days);
    this.orders = this.orders.filter((order) => order in days);
    const distances = (): Set<number> =>
      new Set(this.orders.map((order) => (days[order] ?? 0) - (firstDays[order] ?? 0)));
    if (distances().size > 1) this.lookAhead();
    const [distance, other] = distances();
    if (distance === undefined)
      throw new UsageError(`${quote(date)} is not a date in this file's order of day and month`);
    if (other === undefined) return distance;
    throw new UsageError(
      `${quote(date)} may have day and month in either order; name it in the header, as in "date (dd/mm/yyyy)", or write the year first`,
    );
  }

  /** A later date, such as 13/02/2026, may settle the order. */
  private lookAhead(): void {
    let seen: string | undefined;
    this.table.forEachRow(({ cells }) => {
      const { date = "" } = stampIn(cells[(this.columns.date ?? this.columns.time).index] ?? "") ?? {};
      const days = date === seen ? undefined : daysIn(date);
      seen = date;
      const left = days ? this.orders.filter((order) => order in days) : [];
      if (left.length > 0) this.orders = left;
      return this.orders.length === 1;
    });
  }

  private shortFormFor(given: TimeUnit | undefined): Clock["form"] {
    const { time, date } = this.columns;
    const title = this.titleOf(time);
    const unit = given ?? unitSpelled(time.unit ?? "");
    if (unit === "h") return "h:mm:ss";
    if (unit === "min" || unit === "s") return "mm:ss";
    if (date || /h:mm/i.test(title)) return "h:mm:ss";
    const forms = this.table.sample.map(({ cells }) => stampIn(cells[time.index] ?? "")?.clock?.form);
    return /m:ss/i.test(title) || forms.includes("mm:ss") ? "mm:ss" : "either";
  }

  private titleOf({ name, index }: Column): string {
    return [name, ...(this.table.header?.units ?? []).map(({ cells }) => cells[index])].join(" ");
  }
}

function checkAlike({ clock, date }: Stamp, first: Stamp, cell: string): void {
  if ((date === "") !== (first.date === ""))
    throw new UsageError(`${quote(cell)} is not written like the first time: only one of them has a date`);
  const [zone, firstZone] = [clock?.zone ?? "", first.clock?.zone ?? ""];
  if (zone !== firstZone && (typeof zone === "string" || typeof firstZone === "string"))
    throw new UsageError(`${quote(cell)} is in another zone than the first time; write zones as in +01:00`);
}

function roundCompleted(before: number, now: number, round: number): number {
  return before <= round && now >= 0 && now < before && now + round - before <= LONGEST_GAP * round
    ? round
    : 0;
}
