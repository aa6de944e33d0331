/** Cells that hold a clock time, a date, or both. */
import { daysIn } from "./dates.js";
import { bare, isNumber, LONGEST_CELL, shortNumberIn } from "./numbers.js";

export interface Clock {
  readonly seconds: number;
  /** Of two fields, `mm:ss` is what a fraction shows. Without one, `10:30` may be `h:mm`, and `seconds` takes it so. */
  readonly form: "h:mm:ss" | "mm:ss" | "either";
  /** Seconds east of Greenwich, or a name such as "CET", or "" for none. */
  readonly zone: number | string;
}

export interface Stamp {
  readonly clock: Clock | undefined;
  /** Whatever stands beside the clock, for `daysIn`. */
  readonly date: string;
}

const CLOCK = new RegExp(
  [
    /(?<![\d:])(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?/,
    /([.,]\d+|:\d{3})?(?![\d:])/,
    /(?: ?([AaPp])\.? ?[Mm]\b\.?| Uhr)?/,
    /(?: ?([Zz]|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|UTC|[A-Z]{1,3}[TZ])(?= |$))?/,
  ]
    .map(({ source }) => source)
    .join(""),
);
const COMPACT = /^(\d{8}[T_ -]\d\d)(\d\d)(\d\d)/;

/** Leaves the date unchecked, because that is the same for many rows. */
export function stampIn(cell: string): Stamp | undefined {
  if (cell.length > LONGEST_CELL) return undefined;
  const text = cell.includes(":") ? bare(cell) : bare(cell).replace(COMPACT, "$1:$2:$3");
  const match = CLOCK.exec(text);
  if (!match) return { clock: undefined, date: text };
  const before = text.slice(0, match.index);
  const after = text.slice(match.index + match[0].length);
  const negative = before === "-" || before === "−";
  const date = negative ? after : dateBetween(before, after);
  const clock = clockIn(match, date !== "", negative ? -1 : 1);
  return clock && { clock, date };
}

/** What the cell holds, if it is a sound stamp. */
export function stampKind(cell: string): "clock" | "date" | "date and clock" | undefined {
  const stamp = isNumber(cell) ? undefined : stampIn(cell);
  if (!stamp) return undefined;
  if (stamp.date === "") return stamp.clock && "clock";
  return daysIn(stamp.date) && (stamp.clock ? "date and clock" : "date");
}

let latest = { before: "", after: "", date: "" };

function dateBetween(before: string, after: string): string {
  if (before !== latest.before || after !== latest.after) {
    const date = `${before.replace(/((?<=\d)[Tt]| at |[ ,_-]+)$/, "")} ${after.replace(/^,/, "")}`.trim();
    latest = { before, after, date };
  }
  return latest.date;
}

function clockIn(match: RegExpExecArray, dated: boolean, sign: number): Clock | undefined {
  const [first, second, third, fraction, half] = [match[1], match[2], match[3], match[4], match[5]];
  const zone = zoneOf(match[6] ?? "");
  const ofDay = dated || half !== undefined || zone !== "";
  const part = fraction === undefined ? 0 : valueOf(fraction.slice(1)) / 10 ** (fraction.length - 1);
  if (third === undefined && fraction !== undefined) {
    const seconds = sign * (60 * valueOf(first) + valueOf(second) + part);
    return ofDay ? undefined : { seconds, form: "mm:ss", zone };
  }
  if (ofDay && valueOf(first) > (half ? 12 : 24)) return undefined;
  const hours = half ? (valueOf(first) % 12) + (/p/i.test(half) ? 12 : 0) : valueOf(first);
  const seconds = sign * (3600 * hours + 60 * valueOf(second) + valueOf(third) + part);
  return { seconds, form: third === undefined && !ofDay ? "either" : "h:mm:ss", zone };
}

function valueOf(digits = "0"): number {
  return shortNumberIn(digits, undefined) ?? Number(digits);
}

function zoneOf(text: string): Clock["zone"] {
  if (text === "") return text;
  if (/^(z|UTC|GMT)$/i.test(text)) return 0;
  const offset = /([+-])(\d\d??):?(\d\d)?$/.exec(text);
  return offset ? (offset[1] === "-" ? -60 : 60) * (60 * valueOf(offset[2]) + valueOf(offset[3])) : text;
}
