import { detectUtf16, splitLines } from "./text.js";

/** Longer lines are cut to this, so that a stream without line ends cannot fill the memory. */
export const LONGEST_LINE = 4096;

/** Cuts a stream of bytes into lines, in constant memory, whatever its encoding and line ends. */
export class LineDecoder {
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  private head = new Uint8Array();
  private rest = "";
  private afterReturn = false;
  /** The first byte ended an empty line, which was given before the encoding was known. */
  private isAhead = false;

  push(bytes: Uint8Array): string[] {
    if (this.decoder) return this.split(this.decoder.decode(bytes, { stream: true }));
    // It takes two bytes to tell UTF-16.
    const head = new Uint8Array(this.head.length + bytes.length);
    head.set(this.head);
    head.set(bytes, this.head.length);
    this.head = head.length < 2 ? head : new Uint8Array();
    if (head.length < 2) return bytes.length > 0 ? this.firstByte(bytes[0]) : [];
    this.decoder = new TextDecoder(detectUtf16(head) ?? "utf-8");
    return this.push(head).slice(this.isAhead ? 1 : 0);
  }

  /** Returns the last line, if it has no line end. */
  finish(): string[] {
    if (this.isAhead && !this.decoder) return [];
    const last = (this.rest + (this.decoder?.decode() ?? new TextDecoder().decode(this.head))).replaceAll(
      "\x1a",
      "",
    );
    return last === "" ? [] : [last];
  }

  /** Who sends an empty line first may wait for its answer before sending more. */
  private firstByte(byte: number | undefined): string[] {
    this.isAhead = byte === 0x0a || byte === 0x0d;
    return this.isAhead ? [""] : [];
  }

  private split(chunk: string): string[] {
    const text = this.afterReturn && chunk.startsWith("\n") ? chunk.slice(1) : chunk;
    if (chunk !== "") this.afterReturn = chunk.endsWith("\r");
    const lines = splitLines(this.rest + text.replaceAll("\uFEFF", ""));
    this.rest = (lines.pop() ?? "").slice(0, LONGEST_LINE);
    return lines.map((line) => (line.length > LONGEST_LINE ? line.slice(0, LONGEST_LINE) : line));
  }
}
