import { Transform, Writable } from "node:stream";
import { sizeOfFile } from "../app/files/input.js";
import { LineDecoder } from "../base/lines.js";

/** With so many waiting the input is not read, which holds its writer back. */
const MOST_WAITING_LINES = 8192;
const LONGEST_LAG_MS = 1000;
const CHECK_MS = 250;
const REMINDER_MS = 5000;

export interface Line {
  /** From 1. Empty lines count, but are not handed over. */
  readonly number: number;
  readonly text: string;
  readonly readAt: number;
}

/** It is given all lines that are waiting, and calls `begin` as it turns to each. */
type Obey = (lines: readonly Line[], begin: (line: Line) => void) => Promise<void>;
type OnLag = (line: number, seconds: number) => void;

/** Reads stdin ahead of `obey`, so that it knows how long a line has waited. The result finishes when the last is done. */
export function queueLines(obey: Obey, onLag: OnLag): Writable {
  // A file has no writer to keep up with.
  const watch = sizeOfFile("-") === undefined ? new LagWatch(onLag) : undefined;
  const queue = new Writable({
    objectMode: true,
    highWaterMark: MOST_WAITING_LINES,
    writev(entries, done) {
      const lines = entries.map(({ chunk }) => chunk as Line);
      obey(lines, (line) => watch?.begin(line))
        .finally(() => watch?.end())
        .then(() => done(), done);
    },
  });
  return process.stdin.pipe(numberedLines()).pipe(queue);
}

export function isAdvance(command: string): boolean {
  return /^[^#]*\badvance\b/i.test(command);
}

function numberedLines(): Transform {
  const decoder = new LineDecoder();
  let number = 0;
  const pass = (texts: readonly string[], done: () => void): void => {
    const readAt = performance.now();
    for (const text of texts) {
      number++;
      if (text.trim() !== "") lines.push({ number, text, readAt } satisfies Line);
    }
    done();
  };
  const lines = new Transform({
    readableObjectMode: true,
    transform: (chunk: Buffer, _encoding, done) => pass(decoder.push(chunk), done),
    flush: (done) => pass(decoder.finish(), done),
  });
  return lines;
}

/** Tells when the line in hand has waited too long. Its timer runs only while there are lines. */
class LagWatch {
  private timer: NodeJS.Timeout | undefined;
  private line: Line | undefined;
  private beganAt = 0;
  private excusedUntil = 0;
  private quietUntil = 0;

  constructor(private readonly onLag: OnLag) {}

  begin(line: Line): void {
    this.end();
    [this.line, this.beganAt] = [line, performance.now()];
    this.timer ??= setTimeout(() => this.check(), CHECK_MS).unref();
  }

  /** The lines behind a long advance are meant to wait for it. */
  end(): void {
    const now = performance.now();
    if (this.line && now - this.beganAt > CHECK_MS && isAdvance(this.line.text)) this.excusedUntil = now;
    this.line = undefined;
  }

  private check(): void {
    const { line } = this;
    if (!line) return (this.timer = undefined);
    this.timer?.refresh();
    const now = performance.now();
    const waitedUntil = isAdvance(line.text) ? this.beganAt : now;
    if (waitedUntil - Math.max(line.readAt, this.excusedUntil) < LONGEST_LAG_MS || now < this.quietUntil)
      return;
    this.quietUntil = now + REMINDER_MS;
    this.onLag(line.number, Math.round((waitedUntil - line.readAt) / 100) / 10);
  }
}
