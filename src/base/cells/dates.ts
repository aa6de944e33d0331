/** Calendar dates, in the orders and languages that loggers use. */

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** The number of the day, for each order in which a date is valid. */
export type Days = Partial<Record<DateOrder, number>>;

const MONTHS = [
  /^(jan(uary?)?|jän(ner)?)$/,
  /^feb(ruary?)?$/,
  /^(mar(ch)?|märz?|mrz)$/,
  /^apr(il)?$/,
  /^ma[yi]$/,
  /^jun[ei]?$/,
  /^jul[yi]?$/,
  /^aug(ust)?$/,
  /^sep(t|tember)?$/,
  /^o[ck]t(ober)?$/,
  /^nov(ember)?$/,
  /^de[cz](ember)?$/,
];
const WEEKDAY = /^((mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? /;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export function daysIn(date: string): Days | undefined {
  const text = date.toLowerCase().replace(WEEKDAY, "");
  // A data frame writes a duration as "0 days 00:00:01".
  const [, elapsed] = /^(\d{1,4}) days?$/.exec(text) ?? [];
  if (elapsed) return inAnyOrder(Number(elapsed));
  const fields =
    /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ??
    text
      .replace(/(?<=\d)(st|nd|rd|th)\b/, "")
      .split(/[-/., 年月日]+/)
      .filter(Boolean);
  if (fields.length !== 3 || !/^[\d\p{L}]/u.test(text)) return undefined;
  const order = evidentOrder(fields, text);
  if (order) return inAnyOrder(dayOf(fields, order));
  const valid = DATE_ORDERS.map((each) => [each, dayOf(fields, each)] as const).filter(
    ([, day]) => day !== undefined,
  );
  return valid.length > 0 ? Object.fromEntries(valid) : undefined;
}

function evidentOrder([first = "", second = ""]: readonly string[], text: string): DateOrder | undefined {
  if (/^\d{4}$/.test(first)) return "ymd";
  if (/^\D/.test(first)) return "mdy";
  return /^\D/.test(second) || text.includes(".") ? "dmy" : undefined;
}

function inAnyOrder(day: number | undefined): Days | undefined {
  return day === undefined ? undefined : { dmy: day, mdy: day, ymd: day };
}

function dayOf(fields: readonly string[], order: DateOrder): number | undefined {
  const [y = "", m = "", d = ""] = ["y", "m", "d"].map((letter) => fields[order.indexOf(letter)]);
  if (!/^(\d\d){1,2}$/.test(y) || !/^\d\d?$/.test(d)) return undefined;
  const year = Number(y) + (y.length === 4 ? 0 : Number(y) < 69 ? 2000 : 1900);
  const month = /^\d\d?$/.test(m) ? Number(m) - 1 : MONTHS.findIndex((name) => name.test(m));
  const leapDay = leapYearsUpTo(year) - leapYearsUpTo(year - 1);
  const lengths = DAYS_IN_MONTH.map((length, i) => (i === 1 ? length + leapDay : length));
  if (Number(d) < 1 || Number(d) > (lengths[month] ?? 0)) return undefined;
  const inYear = lengths.slice(0, month).reduce((sum, length) => sum + length, Number(d));
  return 365 * year + leapYearsUpTo(year - 1) + inYear;
}

function leapYearsUpTo(year: number): number {
  return Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}
