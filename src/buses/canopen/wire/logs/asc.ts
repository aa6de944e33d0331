/** Vector's text log. */
import { SECOND, type Micros } from "../../../../time/clock.js";
import type { Frame } from "../frame.js";
import {
  BUS_ERROR,
  bytesIn,
  fdFlagsOf,
  frameFrom,
  localTime,
  logged,
  requested,
  timeIn,
  wholeIn,
  wordsOf,
  type FrameKind,
} from "./fields.js";
import type { LineContent, LineReader, TextFormat } from "./format.js";

/** In English and German. The umlaut of March may have been lost to an encoding. */
const MONTHS = [
  /^jan/,
  /^feb/,
  /^m.{1,2}r|^mrz/,
  /^apr/,
  /^ma[iy]/,
  /^jun/,
  /^jul/,
  /^aug/,
  /^sep/,
  /^o[ck]t/,
  /^nov/,
  /^de[cz]/,
];
const DATE =
  /^(date|begin triggerblock)\s+\S+\s+(\S+)\s+(\d+)\s+(\d+):(\d+):(\d+(?:\.\d+)?)\s+(?:([ap])m\s+)?(\d{4})/;
const BASE = /^base\s+(hex|dec)(?:\s+timestamps\s+(absolute|relative))?/;
const HEADER = /^(\/\/|date\b|(no )?internal events|(begin|end) triggerblock|$)/;
/** Among the flags at the end of a CANFD line. Such a line may hold a classic frame too. */
const Flag = { remote: 0x10, fd: 0x1000 };

class AscReader implements LineReader {
  isOpen = false;
  private base = 16;
  private isRelative = false;
  private start: Micros = 0;
  private hasBegun = false;
  private offset: Micros = 0;

  read(line: string): LineContent {
    const words = wordsOf(line);
    const stamp = timeIn(words[0], SECOND);
    if (Number.isNaN(stamp)) return this.header(line.trim().toLowerCase());
    this.offset = stamp + (this.isRelative ? this.offset : 0);
    const [time, isFd] = [this.start + this.offset, words[1]?.toUpperCase() === "CANFD"];
    const channel = words[isFd ? 2 : 1];
    if (channel === undefined) return "unreadable";
    if (Number.isNaN(wholeIn(channel, 10))) return "event";
    if (words[isFd ? 4 : 2]?.toLowerCase() === "errorframe") return logged(time, channel, BUS_ERROR);
    const direction = words[3]?.toLowerCase();
    if (direction === undefined) return "unreadable";
    if (direction !== "rx" && direction !== "tx") return "event";
    return logged(time, channel, isFd ? this.fdLine(words) : this.classicLine(words));
  }

  private classicLine(words: readonly string[]): Frame | undefined {
    const [kind, code] = [words[4]?.toLowerCase(), wholeIn(words[5], this.base)];
    const remote = kind === "r";
    const data = remote
      ? requested(code || 0)
      : kind === "d"
        ? bytesIn(words, 6, Math.min(code, 8), this.base)
        : undefined;
    // Where a database has put the message's name in its place, the identifier follows in decimal.
    const named = words.indexOf("ID", 6);
    const frame = this.frame(words[2], this.base, data, { remote });
    return frame ?? (named > 0 ? this.frame(words[named + 2], 10, data, { remote }) : undefined);
  }

  private fdLine(words: readonly string[]): Frame | undefined {
    const first = /^[01]$/.test(words[5] ?? "") ? 5 : 6;
    const [switches, isPassive, code, length] = [10, 10, 16, 10].map((base, i) =>
      wholeIn(words[first + i], base),
    );
    const flags = wholeIn(words[first + 6 + (length ?? 0)], 16);
    const [remote, fd] = [
      (flags & Flag.remote) !== 0,
      Number.isNaN(flags) || (flags & Flag.fd) !== 0 || Number(length) > 8,
    ];
    const data = remote ? requested(code ?? NaN) : bytesIn(words, first + 4, length ?? NaN, this.base);
    return this.frame(words[4], this.base, data, { remote, fd, fdFlags: fdFlagsOf(switches, isPassive) });
  }

  private frame(
    id = "",
    base: number,
    data: Uint8Array | undefined,
    kind: Omit<FrameKind, "extended">,
  ): Frame | undefined {
    const extended = id.endsWith("x") || id.endsWith("X");
    return frameFrom(wholeIn(extended ? id.slice(0, -1) : id, base), data, { extended, ...kind });
  }

  private header(line: string): LineContent {
    const [, base, stamps] = BASE.exec(line) ?? [];
    if (base) [this.base, this.isRelative] = [base === "hex" ? 16 : 10, stamps === "relative"];
    const [, keyword, month = "", day, hours, minutes, seconds, half, year] = DATE.exec(line) ?? [];
    if (/^(begin|end) trigger/.test(line)) this.isOpen = line.startsWith("begin");
    // The stamps count from the first block, whatever later ones say.
    if (keyword && !this.hasBegun) {
      const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : hours;
      this.start = localTime(
        [year, MONTHS.findIndex((name) => name.test(month)) + 1, day, hour, minutes, seconds].map(Number),
      );
      this.hasBegun = keyword !== "date";
    }
    return base || HEADER.test(line) ? "blank" : "unreadable";
  }
}

export const asc: TextFormat = {
  name: "Vector .asc",
  recognises: (line) => [DATE, BASE].some((pattern) => pattern.test(line.trim().toLowerCase())),
  reader: () => new AscReader(),
};
