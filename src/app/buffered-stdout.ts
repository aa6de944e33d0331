import type { Backlog } from "../base/backlog.js";

/** What a slow reader may leave unread: several seconds of a full bus. */
const MOST_UNREAD_BYTES = 4 * 1024 * 1024;
const USUAL_LINE = 100;

/** Writes lines after the event that made them, and drops them rather than wait for a reader. */
export class BufferedStdout implements Backlog {
  dropped = 0;
  private waiting: (() => string)[] = [];

  constructor(private readonly stream: NodeJS.WriteStream) {
    // A reader that went away is no reason for a node to leave the bus.
    if (!stream.listeners("error").includes(carryOn)) stream.on("error", carryOn);
  }

  fill(): number {
    if (!this.stream.writable) return 0;
    return (this.stream.writableLength + this.waiting.length * USUAL_LINE) / MOST_UNREAD_BYTES;
  }

  /** Takes a function, so that even the formatting is off the hot path. It may find that there is nothing to say. */
  write(line: () => string): void {
    if (this.waiting.push(line) === 1) setImmediate(this.flush);
  }

  readonly flush = (): void => {
    const lines = this.waiting.splice(0);
    if (this.stream.writableLength > MOST_UNREAD_BYTES) this.dropped += lines.length;
    else if (lines.length > 0 && this.stream.writable)
      this.stream.write(lines.map((line) => ended(line())).join(""));
  };
}

function carryOn(): void {}

function ended(line: string): string {
  return line === "" ? "" : `${line}\n`;
}
