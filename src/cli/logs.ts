import { createReadStream, fstatSync, statSync } from "node:fs";
import { UsageError } from "../base/errors.js";
import { LineDecoder } from "../base/lines.js";
import { plural, printable, quote } from "../base/text.js";
import { CandumpReader, type LogEntry } from "../buses/canopen/wire/candump.js";
import { fileError } from "./files.js";

const MOST_REPORTED_LINES = 5;
const MOST_HELD_LINES = 2000;

/** The lines of a file, or of stdin for "-", in batches as they come. */
export async function* linesOf(path: string): AsyncGenerator<string[]> {
  const decoder = new LineDecoder();
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path))
      yield decoder.push(chunk as Buffer);
  } catch (error) {
    throw fileError("read", path, error);
  }
  yield decoder.finish();
}

function isFile(path: string): boolean {
  try {
    return (path === "-" ? fstatSync(0) : statSync(path)).isFile();
  } catch {
    return false; // Reading it will name the cause.
  }
}

/** The output of candump. Lines that are not candump's are counted, and the first few are named. */
export class LogFile {
  readonly name: string;
  private readonly reader = new CandumpReader();
  private lines = 0;
  private frames = 0;
  private unreadable = 0;

  constructor(private readonly path: string) {
    this.name = path === "-" ? "stdin" : printable(path);
  }

  /** Of the line that was read last. */
  get place(): string {
    return `${this.name}:${this.lines}`;
  }

  /** The lines to `read`. The first are held back until they show what the stamps mean, unless a pipe's reader waits. */
  async *batches(when: "at once" | "when the stamps are known"): AsyncGenerator<string[]> {
    let held: string[] | undefined = when === "at once" && !isFile(this.path) ? undefined : [];
    let seen = 0;
    for await (const lines of linesOf(this.path)) {
      if (seen < MOST_HELD_LINES) this.reader.lookAhead(lines);
      seen += lines.length;
      const batch: string[] = held?.concat(lines) ?? lines;
      held = held && seen < MOST_HELD_LINES && !this.reader.settled ? batch : undefined;
      if (!held) yield batch;
    }
    if (held) yield held;
  }

  read(line: string): LogEntry | "blank" | "unreadable" {
    const entry = this.reader.read(line);
    this.lines++;
    if (entry === "unreadable" && ++this.unreadable <= MOST_REPORTED_LINES)
      process.stderr.write(`vencoder: ${this.place}: not a line of candump: ${quote(line)}\n`);
    if (typeof entry !== "string" && !("dropped" in entry)) this.frames++;
    return entry;
  }

  remark(text: string): void {
    process.stderr.write(`vencoder: ${this.name}: ${text}\n`);
  }

  /** A file with nothing else in it is the wrong file. */
  reportUnreadable(): void {
    if (this.unreadable === 0) return;
    const message = `${plural(this.unreadable, "line")} could not be read`;
    if (this.frames === 0)
      throw new UsageError(
        `${this.name}: ${message}, and none holds a frame; expected the output of candump`,
      );
    this.remark(message);
  }
}
