import { plural } from "../../base/text.js";

const QUIET_MS = 500;
const EVERY_MS = 200;

/** Shows on a terminal how far a long read has come. */
export class Progress {
  private dueAt = performance.now() + QUIET_MS;
  private isShown = false;

  constructor(
    private readonly name: string,
    private readonly size: number | undefined,
  ) {}

  /** @param bytes `undefined` for a file that is not read from front to back. */
  show(bytes: number | undefined, frames: number): void {
    if (!process.stderr.isTTY || performance.now() < this.dueAt) return;
    this.dueAt = performance.now() + EVERY_MS;
    this.isShown = true;
    const share =
      this.size && bytes !== undefined ? `${Math.min(100, Math.floor((100 * bytes) / this.size))} %, ` : "";
    process.stderr.write(`\rreading ${this.name}: ${share}${plural(frames, "frame")}\x1b[K`);
  }

  clear(): void {
    if (this.isShown) process.stderr.write("\r\x1b[K");
    this.isShown = false;
  }
}
