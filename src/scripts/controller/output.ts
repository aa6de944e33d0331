import { LINE_END } from "../../base/text.js";
import type { Micros } from "../../time/clock.js";
import type { Entry } from "./story.js";

const MOST_LINES = 2000;
const LONGEST_LINE = 500;
// eslint-disable-next-line no-control-regex -- Colours and cursor moves begin with the escape character.
const TERMINAL_CODES = /\x1b\[[\d;?]*[a-z]/gi;

/** What the controller prints. Its memory is bounded, so the texts that steps will ask for are watched as they pass. */
export class Output {
  /** The latest lines. */
  readonly lines: Entry[] = [];
  private readonly saidAt = new Map<string, Micros>();
  private readonly streams = new Map<string, { tail: string; line: string }>();
  private readonly longest: number;

  constructor(private readonly phrases: readonly string[]) {
    this.longest = Math.max(0, ...phrases.map(({ length }) => length));
  }

  /** A phrase may be split between two pieces of a stream, and need not be followed by the end of its line. */
  add(stream: string, piece: string, time: Micros): void {
    const state = this.streams.get(stream) ?? { tail: "", line: "" };
    this.streams.set(stream, state);
    const text = piece.replace(TERMINAL_CODES, "");
    for (const phrase of this.phrases)
      if (
        (
          state.tail.slice(state.tail.length + 1 - Math.min(phrase.length, state.tail.length + 1)) + text
        ).includes(phrase)
      )
        this.saidAt.set(phrase, time);
    state.tail = (state.tail + text).slice(-this.longest || Infinity);
    const lines = (state.line + text).split(LINE_END);
    state.line = (lines.pop() ?? "").slice(0, LONGEST_LINE);
    for (const line of lines.slice(-MOST_LINES)) this.keep(line, time);
  }

  /** The command has ended, so a line that is still open is whole. */
  finish(time: Micros): void {
    for (const { line } of this.streams.values()) this.keep(line, time);
    this.streams.clear();
  }

  hasSaid(phrase: string, since = -Infinity): boolean {
    const time = this.saidAt.get(phrase);
    return time !== undefined && time >= since;
  }

  private keep(line: string, time: Micros): void {
    if (line.trim() === "") return;
    if (this.lines.push({ time, text: line.slice(0, LONGEST_LINE) }) > MOST_LINES) this.lines.shift();
  }
}
