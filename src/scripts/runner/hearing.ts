import type { Row } from "../../fieldbus/script/row.js";
import type { Micros } from "../../time/clock.js";
import { MAIN_WIRE, type Subject } from "../subject.js";
import { Decoding } from "./decoding.js";
import { RecentFrames, type Heard, type Span } from "./session.js";

interface AwaitedRow {
  readonly token: string;
  /** The row's own frames that have yet to come back. */
  readonly echoes: string[];
  begin?: Span["begin"];
  end?: Span["end"];
}

/** Keeps the frames of a case's wires, and finds among them the place of a row of steps. A subject stands for its wire. */
export class Hearing {
  readonly frames = new RecentFrames();
  private readonly decodings = new Map<string, Decoding>();
  private row: AwaitedRow | undefined;

  /** @param defers It decodes only when asked. That is not for real time, where catching up would delay a step. */
  constructor(
    subjects: readonly Subject[],
    isDecoded: (subject: Subject) => boolean,
    private readonly defers = false,
  ) {
    for (const first of subjects) {
      const others = subjects.filter((other) => other !== first && other.wire === first.wire);
      if (!this.decodings.has(first.wire) && isDecoded(first))
        this.decodings.set(first.wire, new Decoding([first, ...others]));
    }
  }

  sent(subject: Subject, frame: unknown, time: Micros): void {
    this.frames.push(this.heard(subject, frame, time, true, false));
  }

  hear(subject: Subject, frame: unknown, time: Micros, maybeEarlier = false): void {
    const row = subject.wire === MAIN_WIRE ? this.row : undefined;
    const phase = row && subject.dialect.barrier?.phaseOf(frame, row.token);
    if (row && phase === "begin") row.begin = { place: this.frames.length, time };
    if (row && (phase === "end" || phase === "refused")) row.end = { time, refused: phase === "refused" };
    if (phase) return;
    const own = row?.begin !== undefined && !row.end && row.echoes[0] === subject.bus.tracing.format(frame);
    if (own) row.echoes.shift();
    this.frames.push(this.heard(subject, frame, time, own, maybeEarlier));
  }

  /** Returns a function that gives the row's span, once both its marks have come. */
  awaitRow(token: string, { steps }: Row): () => Span | undefined {
    const row: AwaitedRow = { token, echoes: steps.flatMap((step) => ("frame" in step ? step.frame : [])) };
    this.row = row;
    return () => row.begin && row.end && { begin: row.begin, end: row.end };
  }

  private heard(
    { wire, bus }: Subject,
    frame: unknown,
    time: Micros,
    own: boolean,
    maybeEarlier: boolean,
  ): Heard {
    const [text, decoding] = [bus.tracing.format(frame), this.decodings.get(wire)];
    if (!decoding || !this.defers)
      return { time, text, wire, own, maybeEarlier, decoded: decoding?.decode(frame, time) };
    const decode = decoding.defer(frame, time);
    return {
      time,
      text,
      wire,
      own,
      maybeEarlier,
      get decoded() {
        return decode();
      },
    };
  }
}
