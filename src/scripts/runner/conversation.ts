import { isAdvance, type Refusal, type RowStep } from "../../buses/canopen/wire/barrier.js";
import type { Frame } from "../../buses/canopen/wire/frame.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";
import type { Pattern } from "../syntax/pattern.js";
import { Search } from "./search.js";
import type { Gap, Heard, Placed, Session } from "./session.js";

/** A step did not hold, or nothing shows that it did. */
export class StepFailure extends Error {
  constructor(
    message: string,
    readonly evidence: {
      /** The frame that was waited for, and the place where the search ended. */
      readonly wanted?: { readonly pattern: Pattern; readonly to: number };
      /** The frame that is wrong, or that came nearest. */
      readonly offendingFrame?: Placed;
      /** No later start in a recording could do better. */
      readonly final?: boolean;
      /** The recording ends too soon. */
      readonly cutShort?: boolean;
    } = {},
  ) {
    super(message);
  }
}

export const STALLED = "the test was held up, and this connection does not say when a frame came";

/** Where and when a case begins. */
export interface Start {
  readonly place: number;
  readonly time: Micros;
}

export function formatTime(time: Micros): string {
  return `${Number((time / MILLISECOND).toFixed(3))} ms`;
}

/** A script's place in the stream of frames. It moves only forward, and in the same way on every kind of bus. */
export class Conversation {
  latest: Placed | undefined;
  /** The place after the first frame that was sought in a recording. */
  afterFirstFound: number | undefined;
  /** The moment that the script has reached. Time limits run from it. */
  private time: Micros;
  /** The place after the last frame that a step has used. */
  private next: number;
  /** The first frame that no step has looked at. Frames heard during a wait lie before it. */
  private unseen: Start;
  /** While the script sends several frames in a row, whose answers all count, this is the place after the latest. */
  private afterSent: number | undefined;
  /** The latest row was ended by an `advance`. */
  private advanced = false;
  /** The `<` steps after a wait, last first. They search while it lasts, so that its frames need not be kept. */
  private ahead: { readonly untaken: Search[]; readonly unfound: Search[] } | undefined;

  constructor(
    readonly session: Session,
    readonly start: Start,
  ) {
    this.unseen = start;
    this.next = start.place;
    this.time = start.time;
  }

  /** Where the next case of a recording begins. */
  get end(): Start {
    return { place: Math.max(this.next, this.afterSent ?? 0), time: this.time };
  }

  /** In a recording the frame is sought instead, with no time limit unless `within` gives one. */
  async send(frame: Frame, pattern: Pattern, within: Micros | undefined): Promise<void> {
    const { live, frames } = this.session;
    if (this.afterSent === undefined) await live?.readWaiting?.();
    const { place, time } = live
      ? { place: frames.length, time: live.now() }
      : await this.seek(new Search(pattern), this.afterSent ?? this.next, within ?? Infinity);
    const outage = live && this.gapIn(time, Infinity);
    if (outage) throw new StepFailure(`the frame cannot be sent: ${outage.cause}`);
    await live?.send(frame);
    if (this.afterSent === undefined) this.moveTo({ place: place + 1, time });
    this.afterSent = place + 1;
    this.time = live?.now() ?? time;
  }

  /** Plays commands, and the frames between them, at one moment. */
  async play(steps: readonly RowStep[]): Promise<Refusal | undefined> {
    const { live, frames } = this.session;
    if (!live) return undefined;
    const outage = this.gapIn(live.now(), Infinity);
    if (outage) throw new StepFailure(`the command cannot be placed among the frames: ${outage.cause}`);
    const commands = steps.flatMap((step) => ("command" in step ? step.command : []));
    const changes = !commands.every(isAdvance);
    // The frames of an `advance` are from before the next change, as those of a `wait` are.
    const cuts = this.afterSent === undefined || (this.advanced && changes);
    const { begin, end, refusal } = await live.play({ steps, skipsWaiting: cuts && changes });
    if (cuts) this.moveTo(begin);
    this.advanced = commands.some(isAdvance);
    this.afterSent = frames.length;
    this.time = end.time;
    return refusal;
  }

  async expect(pattern: Pattern, within: Micros): Promise<Placed> {
    const search = this.ahead?.untaken.pop() ?? new Search(pattern);
    const found = await this.seek(search, this.unseen.place, within);
    if (this.ahead?.unfound.at(-1) === search) this.ahead.unfound.pop();
    this.next = found.place + 1;
    if (this.next > this.unseen.place) this.unseen = { place: this.next, time: found.time };
    this.afterSent = undefined;
    this.time = Math.max(this.time, found.time);
    return (this.latest = found);
  }

  /** Only what follows the frame that was just sent can answer it. */
  expectAnswer(pattern: Pattern, within: Micros): Promise<Placed> {
    this.moveTo(this.end);
    return this.expect(pattern, within);
  }

  /** `expectedNext` gives the patterns of the `<` steps that may still match a frame of this time. */
  async wait(duration: Micros, expectedNext: () => Pattern[]): Promise<void> {
    if (!this.ahead) {
      const searches = expectedNext()
        .map((pattern) => new Search(pattern))
        .reverse();
      this.ahead = { untaken: searches, unfound: [...searches] };
    }
    const { unfound } = this.ahead;
    await this.pass(duration, (heard, place) => {
      if (unfound.at(-1)?.endsWith(heard, place)) unfound.pop();
    });
  }

  /** Shows `see` every frame that is or may be of that time, or fails. `see` may end it early with a failure of its own. */
  async observe(duration: Micros, see: (heard: Heard, place: number) => void): Promise<void> {
    this.requireRecorded("the wait before this step");
    const from = this.unseen.time;
    await this.pass(duration, see);
    for (const doubtful of this.doubtfulFrom(this.unseen.place)) see(doubtful, doubtful.place);
    this.requireRecorded("this step");
    this.requireNoGap(from, this.time);
    this.catchUp();
  }

  /** From here on, `<` no longer looks at the frames that time has passed over. */
  catchUp(): void {
    this.moveTo(this.unseen);
  }

  /** For a step that claims to know all the frames of that time. */
  requireNoGap(from: Micros, to: Micros): void {
    const gap = this.gapIn(from, to);
    if (gap) throw new StepFailure(`${gap.cause} in that time, so a frame may have gone unseen`);
  }

  private requireRecorded(what: string): void {
    const missing = this.time - this.session.end;
    if (missing > 0)
      throw new StepFailure(`the recording ends ${formatTime(missing)} before ${what} does`, {
        cutShort: true,
      });
  }

  private gapIn(from: Micros, to: Micros, counts = (gap: Gap): unknown => gap): Gap | undefined {
    return this.session.gaps.find(
      (gap) => gap.from < to && (gap.to > from || gap.from >= from) && counts(gap),
    );
  }

  /** The frames behind a deadline that may have come before it. */
  private doubtfulFrom(first: number): Placed[] {
    const doubtful: Placed[] = [];
    for (let place = first; ; place++) {
      const heard = this.session.frames.at(place);
      if (!heard?.maybeEarlier) return doubtful;
      doubtful.push({ ...heard, place });
    }
  }

  private moveTo(start: Start): void {
    this.unseen = start;
    this.next = start.place;
    this.ahead = undefined;
  }

  private async pass(duration: Micros, see: (heard: Heard, place: number) => void): Promise<void> {
    const time = this.time + duration;
    const place = await this.scan(this.unseen.place, time, (heard, at) => (see(heard, at), false));
    this.unseen = { place, time };
    this.afterSent = undefined;
    this.time = time;
  }

  private async seek(search: Search, from: number, within: Micros): Promise<Placed> {
    this.requireRecorded("the wait before this step");
    const deadline = this.time + within;
    const to =
      search.found?.place ?? (await this.scan(from, deadline, (heard, at) => search.endsWith(heard, at)));
    const { found, nearest, pattern } = search;
    const doubtful = !found && this.doubtfulFrom(to).find(({ text }) => pattern.matches(text));
    if (doubtful)
      throw new StepFailure(`the frame may have come late: ${STALLED}`, { offendingFrame: doubtful });
    if (!found)
      throw new StepFailure(this.whyMissing(within), {
        wanted: { pattern, to },
        offendingFrame: nearest,
        final: within === Infinity,
      });
    this.afterFirstFound ??= found.place + 1;
    const leap = within < Infinity && this.gapIn(this.time, found.time, ({ untimed }) => untimed);
    if (leap)
      throw new StepFailure(`${leap.cause} before the frame, so it may have come late`, {
        offendingFrame: found,
      });
    return found;
  }

  private whyMissing(within: Micros): string {
    const deadline = this.time + within;
    const gap = this.gapIn(this.time, deadline);
    const gapNote = gap ? `; ${gap.cause} in that time` : "";
    if (within === Infinity) return `the recording has no such frame${gapNote}`;
    const ending = deadline > this.session.end ? "; the recording ends before that" : "";
    return `no such frame within ${formatTime(within)}${gapNote || ending}`;
  }

  /** Returns the place where it stopped, or the first one after the deadline. */
  private async scan(
    from: number,
    deadline: Micros,
    stopsAt: (heard: Heard, place: number) => boolean,
  ): Promise<number> {
    const { frames, live } = this.session;
    let listening = live !== undefined;
    for (let place = from; ;) {
      frames.passed?.(place);
      const heard = frames.at(place);
      if (heard ? heard.time > deadline : !listening) {
        if (listening && heard?.maybeEarlier) await live?.readWaiting?.();
        return place;
      }
      if (heard && !heard.own && stopsAt(heard, place)) return place;
      if (heard) place++;
      else listening = (await live?.listen(deadline)) ?? false;
    }
  }
}

/** Makes a pattern with a matcher of its own, because the notation cannot tell the frames of an SDO transfer apart. */
export function patternLike(example: Frame, text: string, matches: (frame: string) => boolean): Pattern {
  return { example, text, exact: text === formatFrame(example), matches };
}
