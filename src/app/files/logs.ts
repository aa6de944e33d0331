import { UsageError } from "../../base/errors.js";
import { plural, printable, quote } from "../../base/text.js";
import type { LogEntry } from "../../buses/canopen/wire/logs/format.js";
import { LogReader } from "../../buses/canopen/wire/logs/reader.js";
import type { TextSink } from "../../buses/canopen/wire/logs/text-log.js";
import { unzipped } from "../../capture/gzip.js";
import { piecesOf, sizeOfFile } from "./input.js";
import { Progress } from "./progress.js";

const MOST_REPORTED_LINES = 5;

export interface LogUser {
  entry(entry: LogEntry): void;
  /** Is told of a damaged line, which may have been a frame. */
  damage?(): void;
  /** With this the entries are wanted at once, as by a pipe's reader. It is called after each piece of the file. */
  flush?(): Promise<void>;
}

/** A recording of a CAN bus, in any format. What is no frame is counted, and the first unreadable lines are named. */
export class LogFile {
  readonly name: string;
  private readonly size: number | undefined;
  private readonly progress: Progress;
  private reader: LogReader | undefined;
  private frames = 0;
  private events = 0;
  private unreadable = 0;

  /** @param say Takes what is worth saying, in place of stderr. */
  constructor(
    private readonly path: string,
    private readonly say = (line: string): unknown => process.stderr.write(`vencoder: ${line}\n`),
  ) {
    this.name = path === "-" ? "stdin" : printable(path);
    this.size = sizeOfFile(path);
    this.progress = new Progress(this.name, this.size);
  }

  get format(): string | undefined {
    return this.reader?.format;
  }

  async read(user: LogUser): Promise<void> {
    const reader = (this.reader = new LogReader(this.sinkFor(user), !user.flush || this.size !== undefined));
    const showsProgress = !(user.flush && process.stdout.isTTY);
    let [bytes, wasCut] = [0, false];
    async function* counted(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const piece of pieces) {
        bytes += piece.length;
        yield piece;
      }
    }
    try {
      for await (const piece of unzipped(counted(piecesOf(this.path)))) {
        if (piece === "cut") wasCut = true;
        else reader.push(piece);
        await user.flush?.();
        if (showsProgress) this.progress.show(bytes, this.frames);
      }
      wasCut = !reader.finish(wasCut);
    } catch (error) {
      if (!(error instanceof UsageError) || bytes === 0) throw error;
      throw new UsageError(`${this.name}${reader.place}: ${error.message}`);
    } finally {
      this.progress.clear();
      await user.flush?.();
    }
    this.report(wasCut);
  }

  remark(text: string, place = ""): void {
    this.progress.clear();
    this.say(`${this.name}${place}: ${text}`);
  }

  private sinkFor(user: LogUser): TextSink {
    return {
      entry: (entry) => {
        if (!("dropped" in entry)) this.frames++;
        user.entry(entry);
      },
      event: () => this.events++,
      unreadable: (line, format) => {
        if (++this.unreadable <= MOST_REPORTED_LINES)
          this.remark(`not a line of ${format.name}: ${quote(line)}`, this.reader?.place);
        if (format.mayHideFrames?.(line) ?? true) user.damage?.();
      },
    };
  }

  /** A file with nothing else in it is the wrong file. */
  private report(wasCut: boolean): void {
    const { events, frames, unreadable } = this;
    const lost = `${plural(unreadable, "line")} could not be read`;
    if (frames === 0 && unreadable > 0)
      throw new UsageError(`${this.name}: ${lost}, and none holds a frame of ${this.format}`);
    if (unreadable > 0) this.remark(lost);
    if (events > 0)
      this.remark(`skipped ${plural(events, "event")} that ${events === 1 ? "is" : "are"} no CAN frame`);
    if (wasCut)
      this.remark(
        `it is cut off; its ${plural(frames, "whole frame")} ${frames === 1 ? "was" : "were"} read`,
      );
  }
}
