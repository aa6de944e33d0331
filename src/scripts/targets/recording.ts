import { UsageError } from "../../base/errors.js";
import { alternatives, quote } from "../../base/text.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";
import type { Frames, Gap, Session } from "../runner/session.js";
import { PackedFrames } from "./packed-frames.js";

/** candump listens to at most 16 interfaces by name. */
const MOST_CHANNELS = 64;
const MOST_FRAMES = 5_000_000;
/** A long frame takes the room of several classic ones. */
const LONGEST_CLASSIC_TEXT = "12345678#0011223344556677".length;
/** Beyond this many gaps, the last one is extended instead. */
const MOST_GAPS = 1000;
/** A stamp that falls by less is jitter. One that falls by more shows a step of the clock, or another log. */
const SLIGHT_FALL: Micros = 100 * MILLISECOND;

export interface Origin {
  /** The name of the bus's kind. */
  readonly bus: string;
  readonly channel: string;
}

/** What a recording knows of one channel. Its times never fall. */
export interface RecordedChannel extends Session {
  readonly name: string;
  readonly start: Micros;
  readonly hasTimes: boolean;
  readonly dropped: number;
  readonly droppedElsewhere: number;
  /** The recording has other channels, but none of them has a frame of the node. */
  readonly chosenByNode: boolean;
}

export function someFrame(frames: Frames, test: (text: string) => boolean): boolean {
  for (let place = 0; place < frames.length; place++) if (test(frames.at(place)?.text ?? "")) return true;
  return false;
}

/** The time that some frames reach, and the gaps between them. */
class Timeline {
  latest: Micros = -Infinity;
  readonly gaps: Gap[] = [];

  /** The gap lasts until the next frame. */
  interrupt(cause: string): void {
    const last = this.gaps.at(-1);
    if (last && (last.to === Infinity || this.gaps.length >= MOST_GAPS)) last.to = Infinity;
    else this.gaps.push({ from: this.latest, to: Infinity, cause });
  }

  reach(time: Micros): void {
    this.latest = Math.max(this.latest, time);
    const last = this.gaps.at(-1);
    if (last?.to === Infinity) last.to = this.latest;
  }
}

class Channel extends Timeline {
  readonly frames = new PackedFrames();
  dropped = 0;

  constructor(readonly origin: Origin) {
    super();
  }
}

/** Gathers a log, and keeps its channels apart. Any channel's frame shows that the log was still running. */
export class Recording {
  private readonly channels = new Map<string, Channel>();
  private readonly whole = new Timeline();
  private readonly clock = new Timeline();
  /** Makes up for the steps of the clock. */
  private offset: Micros = 0;
  private start: Micros = Infinity;
  private hasTimes = true;
  private size = 0;

  /** With a `wanted` channel, the frames of the others are not kept. */
  constructor(private readonly wanted: string | undefined) {}

  /** The kinds of bus that have frames on a channel which may be meant. */
  get buses(): string[] {
    const used = [...this.channels.values()].filter(({ frames }) => frames.length > 0);
    return [...new Set(used.map(({ origin }) => origin.bus))];
  }

  /** A frame without `text` only shows that the log was running. */
  add(origin: Origin, stamp: Micros | undefined, text: string | undefined): void {
    const channel = this.channelOf(origin);
    this.hasTimes &&= stamp !== undefined;
    const time = stamp === undefined ? Math.max(this.whole.latest, 0) : this.timeOf(stamp, channel);
    this.start = Math.min(this.start, time);
    for (const timeline of [channel, this.whole, this.clock]) timeline.reach(time);
    if (text !== undefined && (this.wanted ?? origin.channel) === origin.channel) this.keep(text, channel);
  }

  /** `cause` reads like "candump dropped frames". */
  addGap(origin: Origin, cause: string, dropped = 0): void {
    const channel = this.channelOf(origin);
    channel.dropped += dropped;
    channel.interrupt(cause);
  }

  /** Notes a damaged line, which may have been a frame of any channel. */
  addDamage(): void {
    this.whole.interrupt("the log has a damaged line");
  }

  /** Returns the channel of that bus that was asked for, or else the only one that has frames of the `node`. */
  channel(
    bus: { readonly name: string; readonly title: string },
    node: string,
    hasNode: (frames: Frames) => boolean,
  ): RecordedChannel {
    const used = [...this.channels.values()].filter(({ latest }) => latest > -Infinity);
    const all = used.filter(({ origin }) => origin.bus === bus.name);
    if (all.length === 0)
      throw new UsageError(
        `it holds no frame${used.length > 0 ? ` of ${bus.title}` : ""}, so nothing can be checked against it`,
      );
    const chosenByNode = this.wanted === undefined && all.length > 1;
    const [channel, ...others] = all.filter(({ origin, frames }) =>
      chosenByNode ? hasNode(frames) : origin.channel === (this.wanted ?? origin.channel),
    );
    if (!channel || others.length > 0) {
      const names = alternatives(all.map(({ origin }) => quote(origin.channel)));
      throw new UsageError(
        this.wanted === undefined
          ? `it has several channels, and ${channel ? others.length + 1 : "none"} with frames of ${node}; choose ${names} with --channel`
          : `it has no frame on the channel ${quote(this.wanted)}; for --channel expected ${names}`,
      );
    }
    const { frames, dropped, origin } = channel;
    const { start, hasTimes, whole, clock } = this;
    const droppedElsewhere = [...this.channels.values()].reduce((sum, each) => sum + each.dropped, -dropped);
    const gaps = [...channel.gaps, ...whole.gaps, ...clock.gaps.map((gap) => ({ ...gap, untimed: true }))];
    const name = origin.channel;
    return {
      name,
      frames,
      gaps,
      start,
      end: whole.latest,
      hasTimes,
      dropped,
      droppedElsewhere,
      chosenByNode,
    };
  }

  private channelOf({ bus, channel: name }: Origin): Channel {
    const key = `${bus} ${name}`;
    const known = this.channels.get(key);
    if (known) return known;
    if (this.channels.size >= MOST_CHANNELS)
      throw new UsageError(`it has more than ${MOST_CHANNELS} channels, the limit for a recording`);
    const channel = new Channel({ bus, channel: name });
    this.channels.set(key, channel);
    return channel;
  }

  private timeOf(stamp: Micros, channel: Channel): Micros {
    if (stamp + this.offset < channel.latest - SLIGHT_FALL) {
      this.clock.interrupt("the log's clock steps back");
      this.offset = this.whole.latest + 1 - stamp;
    }
    return stamp + this.offset;
  }

  private keep(text: string, channel: Channel): void {
    this.size += Math.ceil(text.length / LONGEST_CLASSIC_TEXT);
    if (this.size > MOST_FRAMES) {
      throw new UsageError(
        `it has more than ${MOST_FRAMES} frames, the limit for a recording (a long frame counts as several); record with a filter, or give --channel`,
      );
    }
    channel.frames.push({ time: channel.latest, text });
  }
}
