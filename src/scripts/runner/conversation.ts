import { isAdvance, type Refusal, type RowStep } from "../../fieldbus/script/row.js";
import type { Micros } from "../../time/clock.js";
import type { Task } from "../../time/task.js";
import type { Subject } from "../subject.js";
import { formatTime, STALLED, StepFailure } from "./failure.js";
import { Search, type Sought } from "./search.js";
import type { Gap, Heard, Placed, Session } from "./session.js";

/** Where and when a case begins. */
export interface Start {
  readonly place: number;
  readonly time: Micros;
}

/** Gives what the following steps may still match among the frames that pass now. */
type ExpectedNext = () => Sought[];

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
  /** The cyclic data before this place may be from before the latest command. */
  private settled = 0;
  /** The latest row was ended by an `advance`. */
  private advanced = false;
  /** What has been found in the frame at which the script stays. To find that again takes another frame. */
  private stay = { place: -1, found: new Set<string>() };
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

  /** The moment that the script has reached. */
  get now(): Micros {
    return this.time;
  }

  /** That of the first frame which no step has looked at. */
  get place(): number {
    return this.unseen.place;
  }

  /** In a recording the frame is sought instead, with no time limit unless `within` gives one. */
  async send(frame: Sought, subject: Subject, within: Micros | undefined): Promise<void> {
    const { live, frames } = this.session;
    if (this.afterSent === undefined) await live?.readWaiting?.();
    const { place, time } = live
      ? { place: frames.length, time: live.now() }
      : await this.seek(new Search(frame), this.afterSent ?? this.next, within ?? Infinity);
    const outage = live && this.gapIn(time, Infinity);
    if (outage) throw new StepFailure(`the frame cannot be sent: ${outage.cause}`);
    await live?.send(subject, frame.pattern?.example ?? "");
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
    const { begin, end, refusal, settled = 0 } = await live.play({ steps, skipsWaiting: cuts && changes });
    if (cuts) this.moveTo(begin);
    this.settled = settled;
    this.advanced = commands.some(isAdvance);
    this.afterSent = frames.length;
    this.time = end.time;
    return refusal;
  }

  async expect(sought: Sought, within: Micros): Promise<Placed> {
    const search = this.ahead?.untaken.pop() ?? new Search(sought);
    const found = await this.seek(search, this.unseen.place, within);
    if (this.ahead?.unfound.at(-1) === search) this.ahead.unfound.pop();
    this.next = found.place + 1;
    if (this.next > this.unseen.place) this.unseen = { place: this.next, time: found.time };
    this.afterSent = undefined;
    this.time = Math.max(this.time, found.time);
    return (this.latest = found);
  }

  /** Only what follows the frame that was just sent can answer it. */
  expectAnswer(sought: Sought, within: Micros): Promise<Placed> {
    this.moveTo(this.end);
    return this.expect(sought, within);
  }

  /** In a recording, goes on to what another master did. One frame may show several things, so the script may stay at it. */
  async find(sought: Sought, within: Micros | undefined, then: "stay" | "pass"): Promise<Placed> {
    const from = this.afterSent ?? this.next;
    const isUsed = from === this.stay.place && this.stay.found.has(sought.text);
    const found = await this.seek(new Search(sought), isUsed ? from + 1 : from, within ?? Infinity);
    if (found.place !== this.stay.place) this.stay = { place: found.place, found: new Set() };
    this.stay.found.add(sought.text);
    this.moveTo({ place: found.place + (then === "pass" ? 1 : 0), time: found.time });
    this.afterSent = undefined;
    this.time = Math.max(this.time, found.time);
    return (this.latest = found);
  }

  /** Lets our master act. As with a frame that is sent, what came before no longer counts. */
  async act<T>(task: Task<T>, expectedNext: ExpectedNext): Promise<T> {
    const { live, frames } = this.session;
    await live?.readWaiting?.();
    this.time = live?.now() ?? this.time;
    this.moveTo({ place: frames.length, time: this.time });
    return this.during(task, expectedNext);
  }

  /** Lets our master work. The frames of that time pass as those of a wait do. */
  async during<T>(task: Task<T>, expectedNext: ExpectedNext): Promise<T> {
    const { live, frames } = this.session;
    if (!live) throw new Error("a recording has no master");
    this.latest = undefined;
    try {
      return await live.complete(task);
    } finally {
      const see = this.lookingAhead(expectedNext);
      for (let { place } = this.unseen; place < frames.length; place++) {
        const heard = frames.at(place);
        if (heard && !heard.own) see(heard, place);
      }
      frames.passed?.(frames.length);
      this.reach({ place: frames.length, time: live.now() });
    }
  }

  /** Waits for the next such frame, if it comes in time. The others pass as those of a wait do. */
  async watch(sought: Sought, within: Micros, expectedNext: ExpectedNext): Promise<Placed | undefined> {
    this.requireRecorded("the wait before this step");
    const [see, deadline] = [this.lookingAhead(expectedNext), this.time + within];
    let found: Placed | undefined;
    const end = await this.scan(this.unseen.place, deadline, (heard, place) => {
      see(heard, place);
      if (place >= this.settled && sought.matches(heard)) found = { ...heard, place };
      return found !== undefined;
    });
    const time = found ? Math.max(this.time, found.time) : Math.min(deadline, this.session.end);
    this.reach({ place: found ? end + 1 : end, time });
    if (found) this.next = found.place + 1;
    if (found) this.afterFirstFound ??= this.next;
    return (this.latest = found);
  }

  async wait(duration: Micros, expectedNext: ExpectedNext): Promise<void> {
    await this.pass(duration, this.lookingAhead(expectedNext));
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
    this.reach({ place, time });
  }

  private reach(unseen: Start): void {
    this.unseen = unseen;
    this.afterSent = undefined;
    this.time = unseen.time;
  }

  /** Returns what shows each passing frame to the steps that may still match it. */
  private lookingAhead(expectedNext: ExpectedNext): (heard: Heard, place: number) => void {
    if (!this.ahead?.untaken.length) {
      const searches = expectedNext()
        .map((sought) => new Search(sought))
        .reverse();
      this.ahead = { untaken: searches, unfound: [...searches] };
    }
    const { unfound } = this.ahead;
    return (heard, place) => void (unfound.at(-1)?.endsWith(heard, place) && unfound.pop());
  }

  private async seek(search: Search, from: number, within: Micros): Promise<Placed> {
    this.requireRecorded("the wait before this step");
    const deadline = this.time + within;
    const to =
      search.found?.place ?? (await this.scan(from, deadline, (heard, at) => search.endsWith(heard, at)));
    const { found, nearest, sought } = search;
    const doubtful = !found && this.doubtfulFrom(to).find((heard) => sought.matches(heard));
    if (doubtful)
      throw new StepFailure(`the frame may have come late: ${STALLED}`, { offendingFrame: doubtful });
    if (!found)
      throw new StepFailure(this.whyMissing(sought, within), {
        wanted: { sought, to },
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

  private whyMissing({ text }: Sought, within: Micros): string {
    const deadline = this.time + within;
    const gap = this.gapIn(this.time, deadline);
    const gapNote = gap ? `; ${gap.cause} in that time` : "";
    if (within === Infinity) return `the recording has no ${text}${gapNote}`;
    const ending = deadline > this.session.end ? "; the recording ends before that" : "";
    return `no ${text} within ${formatTime(within)}${gapNote || ending}`;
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
