import { hexToBytes } from "../base/hex.js";
import { SECOND, type Micros } from "../time/clock.js";
import type { Frame } from "./frame.js";
import { frameOf, toFrame } from "./notation.js";

export interface LoggedFrame {
  /** `undefined` in a layout without time stamps. */
  readonly time: Micros | undefined;
  readonly channel: string;
  readonly frame: Frame;
}

const STAMP = /^\((?:(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)|(\d{1,12}))[.,](\d{1,9})\)\s*/;
const COMPACT = /^(?:(\S{1,32})\s+)?([0-9a-f]{3,8}#\S*)(?:\s+[RT])?$/i;
const COLUMNS =
  /^(\S{1,32})\s+(?:[RT]X [B-] [E-]\s+)?([0-9a-f]{3}|[0-9a-f]{8})\s+[[{]([0-9a-f]|\d\d)[\]}]\s*(.*)$/i;
const ESCAPE = "\x1b";
const COLOUR = new RegExp(`${ESCAPE}\\[[\\d;]*m`, "g");
/** Comments, what `-e` says about an error frame, and candump's own reports. */
const NO_FRAME =
  /^(#|[a-z-]+\{|(bus-off|bus-error|no-acknowledgement-on-tx|restarted-after-bus-off|tx-timeout|transceiver-status)$)/;
/** Stamps that have only risen for this long are not differences. */
const PROOF_OF_RISING = 100;
const ONE_YEAR = 365 * 24 * 3600 * SECOND;

/** Reads the lines of candump in any of its layouts. */
export class CandumpReader {
  private previous: Micros | undefined;
  private sum: Micros = 0;
  private rising = 0;

  /** `-td` and `-tz` look alike, until a stamp of `-td` falls. The times given before that were too early. */
  stampsAreDifferences = false;

  /** `"blank"` is for a line that is not meant to hold a frame. */
  read(raw: string): LoggedFrame | "blank" | "unreadable" {
    let line = (raw.includes(ESCAPE) ? raw.replace(COLOUR, "") : raw).trim();
    if (line === "" || NO_FRAME.test(line)) return "blank";
    const stamp = STAMP.exec(line);
    if (stamp) line = line.slice(stamp[0].length);
    const [, compactChannel = "", notation] = COMPACT.exec(line) ?? [];
    const [, channel = compactChannel, id = "", length = "", data = ""] = notation
      ? []
      : (COLUMNS.exec(line) ?? []);
    const frame = notation ? toFrame(notation) : id ? frameInColumns(id, length, data) : undefined;
    const time = stamp ? timeIn(stamp) : undefined;
    if (!frame || Number.isNaN(time)) return "unreadable";
    return { time: time === undefined ? undefined : this.absolute(time), channel, frame };
  }

  private absolute(stamp: Micros): Micros {
    const previous = this.previous;
    this.previous = stamp;
    this.sum += stamp;
    if (previous !== undefined && previous < ONE_YEAR && this.rising < PROOF_OF_RISING) {
      if (stamp < previous) this.stampsAreDifferences = true;
      this.rising++;
    }
    return this.stampsAreDifferences ? this.sum : stamp;
  }
}

function timeIn([, date, clock, seconds, fraction = ""]: RegExpExecArray): Micros {
  const whole = seconds === undefined ? Date.parse(`${date}T${clock}`) / 1000 : Number(seconds);
  return whole * SECOND + Number(fraction.padEnd(6, "0").slice(0, 6));
}

/** The length has two digits in an FD frame. A classic one may give a length code above 8. */
function frameInColumns(id: string, lengthText: string, text: string): Frame | undefined {
  const fd = lengthText.length === 2;
  const length = fd ? Number(lengthText) : Math.min(parseInt(lengthText, 16), 8);
  if (text.startsWith("remote request")) return frameOf(id, new Uint8Array(length), "remote");
  const words =
    text
      .split(/['`]$|\s+['`]|^'|\s*ERRORFRAME/, 1)[0]
      ?.split(/[\s`]+/)
      .filter(Boolean) ?? [];
  const bytes = words.map((word) =>
    /^[01]{8}$/.test(word) ? parseInt(word, 2).toString(16).padStart(2, "0") : word,
  );
  if (bytes.length !== length || !bytes.every((byte) => /^[0-9a-f]{2}$/i.test(byte))) return undefined;
  // `-S` prints the bytes last to first, with backticks between them.
  if (/^\w+`\w/.test(text)) bytes.reverse();
  return frameOf(id, hexToBytes(bytes.join("")), fd ? "fd" : undefined);
}
