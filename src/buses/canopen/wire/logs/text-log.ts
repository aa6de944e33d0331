import { UsageError } from "../../../../base/errors.js";
import { LineDecoder } from "../../../../base/lines.js";
import { candump } from "./candump.js";
import type { EntrySink, LineReader, TextFormat } from "./format.js";
import { KNOWN_FORMATS, TEXT_FORMATS } from "./formats.js";

/** A title is never this long. */
const MOST_LINES_BEFORE_A_FORMAT = 10_000;
const MOST_HELD_LINES = 2000;

export interface TextSink extends EntrySink {
  unreadable(line: string, format: TextFormat, cause?: string): void;
}

/** A recording in lines, in whichever format the first line that any recognises shows. */
export class TextLog {
  format: TextFormat | undefined;
  /** The number of the line that was read last. */
  line = 0;
  private readonly decoder = new LineDecoder();
  private reader: LineReader | undefined;
  /** Those that wait for the format, or for its reader to settle. */
  private held: string[] = [];
  private seen = 0;

  /** @param mayWait False where someone waits for each line, as behind a pipe. */
  constructor(
    private readonly sink: TextSink,
    private readonly mayWait: boolean,
  ) {}

  push(bytes: Uint8Array): void {
    this.take(this.decoder.push(bytes), this.mayWait);
  }

  /** Returns whether the last line was whole. That of a stream which was cut off cannot be trusted. */
  finish(wasCut: boolean): boolean {
    const last = wasCut ? [] : this.decoder.finish();
    this.recognise(last);
    this.reader?.lookAhead?.(last);
    this.take([], false);
    if (!this.reader && [...this.held, ...last].some((line) => candump.reader().read(line) !== "blank"))
      throw unknownFormat();
    return last.every((line) => this.read(line, true));
  }

  private take(lines: string[], mayWait: boolean): void {
    const known = this.format !== undefined && this.held.length === 0;
    const all = known ? lines : (this.held = this.held.concat(lines));
    this.recognise(lines);
    const { reader } = this;
    if (!reader) {
      if (all.length > MOST_LINES_BEFORE_A_FORMAT) throw unknownFormat();
      return;
    }
    if (this.seen < MOST_HELD_LINES) reader.lookAhead?.(lines);
    this.seen += lines.length;
    if (!known && mayWait && reader.settled === false && this.seen < MOST_HELD_LINES) return;
    this.held = [];
    for (const line of all) this.read(line, false);
  }

  private recognise(lines: readonly string[]): void {
    for (let i = 0; i < lines.length && !this.format; i++)
      this.format = TEXT_FORMATS.find((format) => format.recognises(lines[i] ?? ""));
    this.reader ??= this.format?.reader((text) => this.sink.remark?.(text));
  }

  private read(line: string, hasNoEnd: boolean): boolean {
    this.line++;
    const content = this.reader?.read(line) ?? "blank";
    if (hasNoEnd && this.reader?.isOpen) return false;
    if (typeof content !== "string" && !("cause" in content)) this.sink.entry(content);
    else if (content === "event") this.sink.event();
    else if (content !== "blank" && this.format) {
      if (hasNoEnd && (this.format.mayHideFrames?.(line) ?? true)) return false;
      this.sink.unreadable(line, this.format, content === "unreadable" ? undefined : content.cause);
    }
    return true;
  }
}

function unknownFormat(): UsageError {
  return new UsageError(
    `its format is not known, as no line holds a frame; expected ${KNOWN_FORMATS}, plain or gzipped`,
  );
}
