import { phaseOf, type Row } from "../../buses/canopen/wire/barrier.js";
import type { Frame } from "../../buses/canopen/wire/frame.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import type { Micros } from "../../time/clock.js";
import { RecentFrames, type Span } from "./session.js";

interface AwaitedRow {
  readonly token: string;
  /** The row's own frames that have yet to come back. */
  readonly echoes: string[];
  begin?: Span["begin"];
  end?: Span["end"];
}

/** Keeps the frames of a bus, and finds among them the place of a row of steps. */
export class Hearing {
  readonly frames = new RecentFrames();
  private row: AwaitedRow | undefined;

  sent(frame: Frame, time: Micros): void {
    this.frames.push({ time, text: formatFrame(frame), own: true });
  }

  hear(frame: Frame, time: Micros, maybeEarlier = false): void {
    const { row, frames } = this;
    const phase = row && phaseOf(frame, row.token);
    if (row && phase === "begin") row.begin = { place: frames.length, time };
    if (row && (phase === "end" || phase === "refused")) row.end = { time, refused: phase === "refused" };
    if (phase) return;
    const text = formatFrame(frame);
    const own = row?.begin !== undefined && !row.end && row.echoes[0] === text;
    if (own) row.echoes.shift();
    frames.push({ time, text, own, maybeEarlier });
  }

  /** Returns a function that gives the row's span, once both its marks have come. */
  awaitRow(token: string, { steps }: Row): () => Span | undefined {
    const row: AwaitedRow = { token, echoes: steps.flatMap((step) => ("frame" in step ? step.frame : [])) };
    this.row = row;
    return () => row.begin && row.end && { begin: row.begin, end: row.end };
  }
}
