import type { Frame } from "../../can/frame.js";
import { formatFrame } from "../../can/notation.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";
import type { Pattern } from "../syntax/pattern.js";
import { MOST_FRAMES, type Heard, type Session } from "./session.js";

/** A step did not hold. Places are indices into the session's frames. */
export class StepFailure extends Error {
  constructor(
    message: string,
    readonly evidence: {
      /** The frame that was waited for, and the places where it was sought. */
      readonly wanted?: { readonly pattern: Pattern; readonly from: number; readonly to: number };
      /** The frame that is wrong. */
      readonly culprit?: number;
      /** No later start in a recording could do better. */
      readonly final?: boolean;
    } = {},
  ) {
    super(message);
  }
}

export function formatTime(time: Micros): string {
  return `${Number((time / MILLISECOND).toFixed(3))} ms`;
}

/** A script's place in the stream of frames. It moves only forward, and in the same way on every kind of bus. */
export class Conversation {
  /** The first frame that `<` may still match. */
  next: number;
  /** The place after the first frame that was sought in a recording. */
  afterFirstFound: number | undefined;
  /** The moment that the script has reached. Time limits run from it. */
  private time: Micros;
  /** The first frame that a count or a silence looks at. Frames heard during a wait lie before it. */
  private windowStart: number;
  /** Set while the script sends several frames in a row, whose answers all count: the place after the latest. */
  private afterSent: number | undefined;

  constructor(
    readonly session: Session,
    start = 0,
  ) {
    this.next = this.windowStart = start;
    this.time = session.live?.now() ?? session.frames[start]?.time ?? 0;
  }

  /** Where the next case of a recording begins. */
  get end(): number {
    return Math.max(this.next, this.afterSent ?? 0);
  }

  /** In a recording the frame is sought instead, with no time limit unless `within` gives one. */
  async send(frame: Frame, pattern: Pattern, within: Micros | undefined): Promise<void> {
    const { live, frames } = this.session;
    const place = live
      ? frames.length
      : await this.seek(pattern, this.afterSent ?? this.next, within ?? Infinity);
    live?.send(frame);
    if (this.afterSent === undefined) this.next = this.windowStart = place + 1;
    this.afterSent = place + 1;
    this.time = live?.now() ?? frames[place]?.time ?? 0;
  }

  async steer(command: string): Promise<void> {
    const { live, frames } = this.session;
    if (!live) return;
    if (this.afterSent === undefined) this.next = this.windowStart = frames.length;
    await live.steer(command);
    this.afterSent = frames.length;
    this.time = live.now();
  }

  async expect(pattern: Pattern, within: Micros): Promise<Heard & { readonly place: number }> {
    const place = await this.seek(pattern, this.next, within);
    const heard = this.session.frames[place] ?? { time: 0, text: "" };
    this.next = place + 1;
    this.windowStart = Math.max(this.windowStart, this.next);
    this.afterSent = undefined;
    this.time = Math.max(this.time, heard.time);
    return { ...heard, place };
  }

  /** Lets time pass, and returns the places of the frames in it that match. */
  async observe(duration: Micros, matches: (frame: string) => boolean): Promise<number[]> {
    const places: number[] = [];
    const { end } = await this.scan(
      this.windowStart,
      this.time + duration,
      (text, place) => matches(text) && places.push(place) < 0,
    );
    this.windowStart = end;
    this.afterSent = undefined;
    this.time += duration;
    return places;
  }

  /** From here on, `<` no longer looks at the frames that time has passed over. */
  catchUp(): void {
    this.next = this.windowStart;
  }

  private async seek(pattern: Pattern, from: number, within: Micros): Promise<number> {
    const { found, end } = await this.scan(from, this.time + within, (text) => pattern.matches(text));
    if (found) this.afterFirstFound ??= end + 1;
    if (found) return end;
    const message =
      within === Infinity ? "the recording has no such frame" : `no such frame within ${formatTime(within)}`;
    throw new StepFailure(message, { wanted: { pattern, from, to: end }, final: within === Infinity });
  }

  private async scan(
    from: number,
    deadline: Micros,
    stopsAt: (frame: string, place: number) => boolean,
  ): Promise<{ found: boolean; end: number }> {
    const { frames, live } = this.session;
    let listening = live !== undefined;
    for (let place = from; ;) {
      const heard = frames[place];
      if (heard ? heard.time > deadline : !listening) return { found: false, end: place };
      if (heard && !heard.own && stopsAt(heard.text, place)) return { found: true, end: place };
      if (frames.length > MOST_FRAMES)
        throw new StepFailure(`the case has seen more than ${MOST_FRAMES} frames, its limit`);
      if (heard) place++;
      else listening = (await live?.listen(deadline)) ?? false;
    }
  }
}

/** For the frames of an SDO transfer, which are told apart by more than a pattern can say. */
export function patternLike(example: Frame, text: string, matches: (frame: string) => boolean): Pattern {
  return { example, text, exact: text === formatFrame(example), matches };
}
