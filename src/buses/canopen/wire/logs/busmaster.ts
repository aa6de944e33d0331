/** BUSMASTER's log. */
import { SECOND, type Micros } from "../../../../time/clock.js";
import { bytesIn, frameFrom, localTime, logged, requested, timeIn, wholeIn, wordsOf } from "./fields.js";
import type { LineContent, LineReader, TextFormat } from "./format.js";

const DAY: Micros = 86_400 * SECOND;
const START = /^START DATE AND TIME (\d+):(\d+):(\d{4}) (\d+):(\d+):(\d+):(\d+)/;
const STAMP = /^(\d{1,5}):(\d\d?):(\d\d?):(\d{1,6})$/;
const FRAME_TYPE = /^([sx])(r)?(.?fd)?$/i;

class BusmasterReader implements LineReader {
  private base = 16;
  /** Its stamps are the time of day, the time since the start, or that since the frame before. */
  private mode = "SYSTEM";
  private midnight: Micros = 0;
  private start: Micros = 0;
  private latest: Micros = 0;

  read(line: string): LineContent {
    const words = wordsOf(line);
    const [stamp = "", , channel = "", id = "", type = "", code] = words;
    if (stamp === "" || stamp.startsWith("***"))
      return this.header(
        line
          .replace(/[*\s]+/g, " ")
          .trim()
          .toUpperCase(),
      );
    const time = this.timeOf(stamp);
    const [, form, remote, fd] = FRAME_TYPE.exec(type) ?? [];
    if (!form) return time >= 0 && /\bERR/i.test(line) ? "event" : "unreadable";
    const length = wholeIn(code, 10);
    const data = remote ? requested(length) : bytesIn(words, 6, length, this.base);
    const number = /^0x/i.test(id) ? wholeIn(id.slice(2), 16) : wholeIn(id, this.base);
    return logged(
      time,
      channel,
      frameFrom(number, data, {
        extended: form.toLowerCase() === "x",
        remote: !!remote,
        fd: !!fd || length > 8,
      }),
    );
  }

  private timeOf(stamp: string): Micros {
    const [, hours, minutes, seconds, fraction] = STAMP.exec(stamp) ?? [];
    const span = timeIn(
      `${3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)}.${fraction}`,
      SECOND,
    );
    if (Number.isNaN(span)) return span;
    if (this.mode === "SYSTEM" && this.midnight + span < this.latest - DAY / 2) this.midnight += DAY;
    return (this.latest =
      span + (this.mode === "SYSTEM" ? this.midnight : this.mode === "ABSOLUTE" ? this.start : this.latest));
  }

  private header(text: string): "blank" | "unreadable" {
    if (text === "HEX" || text === "DEC") this.base = text === "HEX" ? 16 : 10;
    this.mode = /^(SYSTEM|ABSOLUTE|RELATIVE) MODE/.exec(text)?.[1] ?? this.mode;
    const [day = 0, month = 0, year, hours = 0, minutes = 0, seconds = 0, milliseconds = 0] =
      START.exec(text)?.slice(1).map(Number) ?? [];
    if (year === undefined)
      return text.includes("DATE AND TIME") && !text.includes("END") ? "unreadable" : "blank";
    this.midnight = localTime([year, month, day]);
    this.latest = this.start = localTime([year, month, day, hours, minutes, seconds + milliseconds / 1000]);
    return "blank";
  }
}

export const busmaster: TextFormat = {
  name: "BUSMASTER log",
  recognises: (line) => /^\W?\*\*\*(BUSMASTER|<Time><Tx\/Rx>)/i.test(line),
  reader: () => new BusmasterReader(),
};
