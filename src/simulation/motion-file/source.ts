/** The text of a motion file, a little at a time, so that a large one is never in memory as a whole. */
import { UsageError } from "../../base/errors.js";
import { decodeText, detectUtf16 } from "../../base/text.js";

const LARGEST_MOTION_FILE = 256 * 1024 * 1024;
const PIECE = 64 * 1024;
export const LONGEST_ROW = 1024 * 1024;

/** A file that can be read more than once. */
export interface Source {
  /** 0 where it is not known beforehand, as of a pipe. */
  readonly size: number;
  /** Empty at the end. */
  read(start: number, length: number): Uint8Array | string;
}

export function sourceOf(content: Uint8Array | string): Source {
  return {
    size: content.length,
    read: (start, length) =>
      typeof content === "string"
        ? content.slice(start, start + length)
        : content.subarray(start, start + length),
  };
}

/**
 * Blocks of whole lines, each ended by a line feed and perhaps returns before it.
 * A line longer than `LONGEST_ROW` comes in parts, the first of them longer than that too.
 */
export function* blocksOf(source: Source): Generator<string> {
  let rest = "";
  for (const piece of textOf(source)) {
    const joined = rest + piece;
    // A return at the very end may be the first half of a line end.
    const text = hasLoneReturn(joined) ? joined.replace(/\r{1,2}\n|\r(?!\r?$)/g, "\n") : joined;
    const end = text.lastIndexOf("\n") + 1;
    if (end > 0) yield text.slice(0, end);
    rest = text.slice(end);
    if (rest.length <= LONGEST_ROW) continue;
    yield `${rest}\n`;
    rest = "";
  }
  if (rest !== "") yield `${rest}\n`;
}

function hasLoneReturn(text: string): boolean {
  for (let i = text.indexOf("\r"); i >= 0 && i < text.length - 1; i = text.indexOf("\r", i + 1))
    if (text.charCodeAt(i + 1) !== 0x0a) return true;
  return false;
}

function* textOf(source: Source): Generator<string> {
  checkSize(source.size);
  const start = source.read(0, 2);
  const encoding = typeof start === "string" ? undefined : detectUtf16(start);
  const utf16 = encoding && new TextDecoder(encoding);
  for (let offset = 0; ;) {
    const piece = source.read(offset, PIECE);
    if (piece.length === 0) return;
    const whole = typeof piece === "string" || utf16 ? piece : wholeCharacters(piece);
    checkSize((offset += whole.length));
    yield decodeText(utf16 && typeof whole !== "string" ? utf16.decode(whole, { stream: true }) : whole);
  }
}

/** Leaves what may be half a character of UTF-8 to the next piece. */
function wholeCharacters(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length);
}

function checkSize(size: number): void {
  if (size > LARGEST_MOTION_FILE)
    throw new UsageError(`it is larger than ${LARGEST_MOTION_FILE / 2 ** 20} MiB, the limit for a motion`);
}
