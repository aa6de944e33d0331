/** What happened in a case with a controller, for its report. */
import { MILLISECOND, type Micros } from "../../time/clock.js";

const MOST_POINTS = 2000;
const MOST_LINES = 1500;
/** Traffic that differs only in its numbers is shown once in this time. */
const FOLD_TIME = 500 * MILLISECOND;
const MOST_SHAPES = 1000;

export interface Entry {
  readonly time: Micros;
  readonly text: string;
}

export interface Mark extends Entry {
  /** What was done to the machine, what the controller was seen to do, or where the case failed. */
  readonly kind: "command" | "reaction" | "failure";
}

export interface Point {
  readonly time: Micros;
  readonly value: number;
}

export interface Story {
  readonly start: Micros;
  readonly end: Micros;
  /** That of both courses. */
  readonly unit: "revolutions" | "mm";
  readonly truth: readonly Point[];
  /** What the encoder sent, unwrapped and shifted so that it begins at the true position. */
  readonly reported: readonly Point[];
  readonly marks: readonly Mark[];
  readonly traffic: readonly Entry[];
  readonly foldedFrames: number;
  /** There is none for an outside controller. */
  readonly output: readonly Entry[] | undefined;
  /** How long each `expect` step took to hold. */
  readonly timings: readonly { readonly what: string; readonly took: Micros }[];
}

/** A course over time. It thins itself out, so that a case may last for any time. */
export class Course {
  points: Point[] = [];
  private spacing: Micros = 0;

  add(time: Micros, value: number): void {
    if (time - (this.points.at(-1)?.time ?? -Infinity) < this.spacing) return;
    if (this.points.push({ time, value }) < MOST_POINTS) return;
    this.points = this.points.filter((_point, i) => i % 2 === 0);
    this.spacing = (time - (this.points[0]?.time ?? 0)) / this.points.length;
  }
}

/** The traffic in words, with its cyclic part folded. Of a long case it keeps the latest. */
export class TrafficLog {
  readonly lines: Entry[] = [];
  folded = 0;
  private readonly shownAt = new Map<string, Micros>();

  /** A frame without `words` repeats the one before it. */
  addFrame(time: Micros, words: string | undefined, isCyclic: boolean): void {
    const shape = isCyclic ? words?.replace(/(?<=[=\s])-?[\dA-F]+h?\b|\([\dA-F]+h\)/g, "") : undefined;
    if (words === undefined || !this.show(time, words, shape)) this.folded++;
  }

  /** One may come with each cycle, and would push the traffic out. */
  addWarning(time: Micros, text: string): void {
    this.show(time, `warning: ${text}`, text);
  }

  /** The first frame of each kind after a command is worth seeing. */
  unfold(): void {
    this.shownAt.clear();
  }

  /** Says whether it was shown. A line without a shape always is. */
  private show(time: Micros, text: string, shape: string | undefined): boolean {
    if (shape !== undefined) {
      if (time - (this.shownAt.get(shape) ?? -Infinity) < FOLD_TIME) return false;
      if (this.shownAt.size >= MOST_SHAPES) this.shownAt.clear();
      this.shownAt.set(shape, time);
    }
    if (this.lines.push({ time, text }) > MOST_LINES) this.lines.shift();
    return true;
  }
}
