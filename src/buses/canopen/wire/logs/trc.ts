/** PEAK's trace. Its letters for the columns: number, offset, type, bus, identifier, direction, reserved, length or its code, data. */
import { expected } from "../../../../base/parse.js";
import { alternatives } from "../../../../base/text.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import {
  BUS_ERROR,
  bytesIn,
  frameFrom,
  fromWallClock,
  lengthOfCode,
  localTime,
  logged,
  requested,
  timeIn,
  wholeIn,
  wordsOf,
} from "./fields.js";
import type { LineContent, LineReader, TextFormat } from "./format.js";

const COLUMNS_BY_VERSION: Readonly<Record<string, string>> = {
  "1.0": "NOIlD",
  "1.1": "NOTIlD",
  "1.2": "NOBTIlD",
  "1.3": "NOBTIRlD",
  "2.0": "NOTIdlD",
  "2.1": "NOTBIdRLD",
};
const FD_TYPES: Readonly<Record<string, number>> = { FD: 0, FB: 1, FE: 2, BI: 3 };
const CLASSIC_TYPES = new Set(["DT", "RR", "RX", "TX"]);
/** In version 1.0 a status has the place of a frame, under this identifier. */
const STATUS_ID = "FFFFFFFF";
const DAY: Micros = 86_400 * SECOND;
const DAYS_BEFORE_1970 = 25_569;

class TrcReader implements LineReader {
  private at = placesIn("NOIlD");
  private start: Micros | undefined;

  read(line: string): LineContent {
    const words = wordsOf(line);
    if (words[0] === "") return "blank";
    if (words[0]?.startsWith(";")) return this.header(line.trim());
    const { at } = this;
    const [time, channel] = [(this.start ?? 0) + timeIn(words[at.O], MILLISECOND), words[at.B] ?? "1"];
    const [type, id = ""] = [at.T < 0 ? "DT" : words[at.T]?.toUpperCase(), words[at.I]];
    if (type === undefined || Number.isNaN(time)) return "unreadable";
    if (type === "ER" || type === "ERROR" || words[at.D] === "ERROR") return logged(time, channel, BUS_ERROR);
    const fd = Object.hasOwn(FD_TYPES, type);
    if (id === STATUS_ID || !(fd || CLASSIC_TYPES.has(type)))
      return /^[A-Z]{2,5}$/.test(type) ? "event" : "unreadable";
    const remote = type === "RR" || words[at.D] === "RTR";
    const length = at.l < 0 ? lengthOfCode(wholeIn(words[at.L], 10), fd) : wholeIn(words[at.l], 10);
    const data = remote ? requested(length) : bytesIn(words, at.D, length);
    return logged(
      time,
      channel,
      frameFrom(wholeIn(id, 16), data, { extended: id.length > 4, remote, fd, fdFlags: FD_TYPES[type] }),
    );
  }

  private header(line: string): "blank" {
    const [, key, value = ""] = /^;\$(\w+)\s*=\s*(.*)/.exec(line) ?? [];
    if (key === "FILEVERSION") this.at = placesIn(columnsOf(value));
    if (key === "COLUMNS") this.at = placesIn(value.replace(/[\s,]/g, ""));
    if (key === "STARTTIME") this.start = fromDays(Number(value.replace(",", ".")));
    const [, day, month, year, ...clock] =
      /^;\s*Start time:\s*(\d+)\.(\d+)\.(\d+)\s+(\d+):(\d+):(\d+\.\d+)/i.exec(line) ?? [];
    if (year) this.start ??= localTime([year, month, day, ...clock].map(Number));
    return "blank";
  }
}

function columnsOf(version: string): string {
  const columns = Object.hasOwn(COLUMNS_BY_VERSION, version) ? COLUMNS_BY_VERSION[version] : undefined;
  if (columns) return columns;
  throw expected(`as version of a PEAK trace ${alternatives(Object.keys(COLUMNS_BY_VERSION))}`, version);
}

function placesIn(columns: string): Record<"O" | "T" | "B" | "I" | "l" | "L" | "D", number> {
  const at = (letter: string): number => columns.indexOf(letter);
  return { O: at("O"), T: at("T"), B: at("B"), I: at("I"), l: at("l"), L: at("L"), D: at("D") };
}

/** The days count from 30 December 1899, in local time. */
function fromDays(days: number): Micros {
  const wall = Math.round((days - DAYS_BEFORE_1970) * DAY);
  return wall > 0 && wall < 2 ** 52 ? fromWallClock(wall) : 0;
}

export const trc: TextFormat = {
  name: "PEAK .trc",
  recognises: (line) =>
    /^\s*(;(\$FILEVERSION|#{10}|\s*Start time:)|\d+\)\s+\d+\s+[0-9A-F]{4,8}\s+\d\b)/i.test(line),
  reader: () => new TrcReader(),
};
