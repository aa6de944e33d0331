import { createReadStream } from "node:fs";
import { UsageError } from "../base/errors.js";
import { LineDecoder } from "../base/lines.js";
import { plural, printable, quote } from "../base/text.js";
import { fileError } from "./files.js";

const MOST_REPORTED_LINES = 5;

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

/** Counts the lines of a log that are not candump's, and names the first few. */
export class UnreadableLines {
  count = 0;
  private readonly name: string;

  constructor(path: string) {
    this.name = path === "-" ? "stdin" : printable(path);
  }

  add(number: number, line: string): void {
    if (++this.count <= MOST_REPORTED_LINES)
      process.stderr.write(`vencoder: ${this.name}:${number}: not a line of candump: ${quote(line)}\n`);
  }

  /** A file with nothing else in it is the wrong file. */
  report(frames: number): void {
    if (this.count === 0) return;
    const message = `${this.name}: ${plural(this.count, "line")} could not be read`;
    if (frames === 0)
      throw new UsageError(`${message}, and none holds a frame; expected the output of candump`);
    process.stderr.write(`vencoder: ${message}\n`);
  }
}
