import { hexToBytes } from "../../../../base/hex.js";
import { SECOND, type Micros } from "../../../../time/clock.js";
import { MAX_FD_LENGTH, type Frame } from "../frame.js";
import { fdFrameOf, frameOf, toFrame } from "../notation.js";
import type { Content, LineContent, LineReader, TextFormat } from "./format.js";
import { areDifferences, TELLING_STAMPS } from "./stamps.js";

interface Line {
  readonly stamp: Micros | undefined;
  /** Only the columns can hold differences, and there `-ta` pads its seconds to ten digits. */
  readonly mayBeDifference: boolean;
  readonly channel: string;
  readonly content: Content | undefined;
}

/** Nearly every line of a long log, which is worth a short way. */
const USUAL = /^\((\d{1,12})\.(\d{6})\) ([!-~]{1,32}) ([0-7][0-9A-F]{2})#((?:[0-9A-F]{2}){0,8})(?: [RT])?$/;
const STAMP = /^\((?:(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)|(\d{1,12}))[.,](\d{1,9})\)\s*/;
const COMPACT = /^(?:(\S{1,32})\s+)?([0-9a-f]{3,8}#\S*)(?:\s+[RT])?$/i;
const COLUMNS =
  /^(\S{1,32})\s+(?:[RT]X\s+([BS-])\s+([ER-])\s+)?([0-9a-f]{3}|[0-9a-f]{8})\s+[[{]([0-9a-f]|\d\d|\d{4})[\]}]\s*(.*)$/i;
const XL_COMPACT = /^([0-9a-f]{5}#[0-9a-f]{2}:[0-9a-f]{2}:[0-9a-f]{8}#)([0-9a-f.]*)$/i;
const XL_COLUMNS = /^\(([0-9a-f]{2})\|([0-9a-f:]{14})\)([0-9a-f\s]*)(\.\.\.)?$/i;
const DROP = /^DROPCOUNT:\s+dropped\s+(\d{1,10})\s+CAN\s+frames?\s+on\s+['‘’](\S{1,32})['‘’]\s+socket/i;
const ESCAPE = "\x1b";
const COLOUR = new RegExp(`${ESCAPE}\\[[\\d;]*m`, "g");
/** Comments, what `-e` says about an error frame, and candump's own reports. */
const NO_FRAME =
  /^(#|[a-z-]+\{|(bus-off|bus-error|no-acknowledgement-on-tx|restarted-after-bus-off|tx-timeout|transceiver-status)$)/;
const TRACE_OF_FRAME = /^\s*\(\d|[0-9a-f]{3}#|\[\d+\]|DROPCOUNT|: interface down/i;

/** Reads the lines of candump in any of its layouts. */
export class CandumpReader implements LineReader {
  private readonly firstStamps: Micros[] = [];
  private stampsRead = 0;
  private stampsAreDifferences = false;
  private sum: Micros = 0;

  /** No further line will change how the stamps are read. */
  get settled(): boolean {
    return this.firstStamps.length >= TELLING_STAMPS;
  }

  /** Shows it, once, lines that it will be given to read, so that it knows `-td` from the first of them. */
  lookAhead(lines: readonly string[]): void {
    for (const raw of lines) {
      if (this.settled) return;
      const { stamp, mayBeDifference } = parseLine(plain(raw));
      if (stamp !== undefined && mayBeDifference) this.learn(stamp);
    }
  }

  read(raw: string): LineContent {
    const [, seconds, micros, name = "", id, data] = USUAL.exec(raw) ?? [];
    if (id !== undefined && data !== undefined)
      return {
        time: Number(seconds) * SECOND + Number(micros),
        channel: name,
        frame: { id: parseInt(id, 16), data: hexToBytes(data) },
      };
    const line = plain(raw);
    if (line === "" || NO_FRAME.test(line)) return "blank";
    const [, dropped, socket = ""] = DROP.exec(line) ?? [];
    if (dropped) return { channel: socket, dropped: Number(dropped) };
    const { stamp, mayBeDifference, channel, content } = parseLine(line);
    const time = stamp !== undefined && mayBeDifference ? this.sinceStart(stamp) : stamp;
    return content ? { time, channel, ...content } : "unreadable";
  }

  private sinceStart(stamp: Micros): Micros {
    if (++this.stampsRead > this.firstStamps.length && !this.settled) this.learn(stamp);
    this.sum += stamp;
    return this.stampsAreDifferences ? this.sum : stamp;
  }

  private learn(stamp: Micros): void {
    this.firstStamps.push(stamp);
    this.stampsAreDifferences = areDifferences(this.firstStamps);
  }
}

export const candump: TextFormat = {
  name: "candump",
  recognises: (line) => typeof new CandumpReader().read(line) !== "string",
  reader: () => new CandumpReader(),
  mayHideFrames: (unreadable) => TRACE_OF_FRAME.test(unreadable),
};

function plain(raw: string): string {
  return (raw.includes(ESCAPE) ? raw.replace(COLOUR, "") : raw).trim();
}

function parseLine(line: string): Line {
  const stamped = STAMP.exec(line);
  const stamp = stamped ? timeIn(stamped) : undefined;
  if (Number.isNaN(stamp))
    return { stamp: undefined, mayBeDifference: false, channel: "", content: undefined };
  const rest = line.slice(stamped?.[0].length);
  const [, compactChannel = "", notation] = COMPACT.exec(rest) ?? [];
  if (notation)
    return { stamp, mayBeDifference: false, channel: compactChannel, content: inNotation(notation) };
  const columns = COLUMNS.exec(rest);
  return {
    stamp,
    mayBeDifference: (stamped?.[3]?.length ?? Infinity) < 10,
    channel: columns?.[1] ?? "",
    content: columns ? inColumns(columns) : undefined,
  };
}

function timeIn([, date, clock, seconds, fraction = ""]: RegExpExecArray): Micros {
  const whole = seconds === undefined ? Date.parse(`${date}T${clock}`) / 1000 : Number(seconds);
  return whole * SECOND + Number(fraction.padEnd(6, "0").slice(0, 6));
}

/** Of a CAN XL frame only as much is kept as the columns show. */
function inNotation(notation: string): Content | undefined {
  const frame = toFrame(notation);
  if (frame) return { frame };
  const [, head, dotted = ""] = XL_COMPACT.exec(notation.toUpperCase()) ?? [];
  const data = dotted.replaceAll(".", "");
  const more = data.length > 2 * MAX_FD_LENGTH ? "..." : "";
  return head ? { xl: head + data.slice(0, 2 * MAX_FD_LENGTH) + more } : undefined;
}

/** The length has two digits in an FD frame, and four in an XL frame. */
function inColumns([, , brs, esi, id = "", length = "", text = ""]: RegExpExecArray): Content | undefined {
  if (length.length === 4) {
    const [, network, head, data = "", more = ""] = XL_COLUMNS.exec(text) ?? [];
    return head
      ? { xl: `${network}${id}#${head}#${data.replace(/\s/g, "")}${more}`.toUpperCase() }
      : undefined;
  }
  const frame = frameInColumns(id, length, text, (brs === "B" ? 1 : 0) + (esi === "E" ? 2 : 0));
  return frame && { frame };
}

/** A classic frame may give a length code above 8. */
function frameInColumns(id: string, lengthText: string, text: string, fdFlags: number): Frame | undefined {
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
  const data = hexToBytes(bytes.join(""));
  return fd ? fdFrameOf(id, data, fdFlags) : frameOf(id, data);
}
