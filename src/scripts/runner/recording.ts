import { UsageError } from "../../base/errors.js";
import { alternatives, quote } from "../../base/text.js";
import { isClassic, type Frame } from "../../buses/canopen/wire/frame.js";
import { MOST_CHANNELS, type LogEntry } from "../../buses/canopen/wire/logs/format.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";
import { isLastingFrame } from "./needs.js";
import { concerns } from "./node-frames.js";
import { PackedFrames } from "./packed-frames.js";
import type { Gap, Session } from "./session.js";

const MOST_FRAMES = 5_000_000;
/** A long FD frame takes the room of several classic ones. */
const LONGEST_CLASSIC_TEXT = "12345678#0011223344556677".length;
/** Beyond this many gaps, the last one is extended instead. */
const MOST_GAPS = 1000;
/** A stamp that falls by less is jitter. One that falls by more shows a step of the clock, or another log. */
const SLIGHT_FALL: Micros = 100 * MILLISECOND;

/** What a recording knows of one bus. Its times never fall. */
export interface RecordedChannel extends Session {
  readonly name: string;
  readonly start: Micros;
  readonly hasTimes: boolean;
  /** Some frame changes a device permanently. */
  readonly hasChanges: boolean;
  readonly dropped: number;
  readonly droppedElsewhere: number;
  /** The recording has other channels, but none of them has a frame of the node. */
  readonly chosenByNode: boolean;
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
  hasNode = false;
  hasChanges = false;
  dropped = 0;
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
  constructor(
    private readonly nodeId: number,
    private readonly wanted: string | undefined,
  ) {}

  add(entry: LogEntry): void {
    const channel = this.channels.get(entry.channel) ?? this.open(entry.channel);
    if ("dropped" in entry) {
      channel.dropped += entry.dropped;
      return channel.interrupt("candump dropped frames");
    }
    this.hasTimes &&= entry.time !== undefined;
    const time = entry.time === undefined ? Math.max(this.whole.latest, 0) : this.timeOf(entry.time, channel);
    this.start = Math.min(this.start, time);
    for (const timeline of [channel, this.whole, this.clock]) timeline.reach(time);
    if ("frame" in entry && (this.wanted ?? entry.channel) === entry.channel) this.keep(entry.frame, channel);
  }

  /** Notes a damaged line, which may have been a frame of any channel. */
  addDamage(): void {
    this.whole.interrupt("the log has a damaged line");
  }

  /** Returns the channel that was asked for, or else the only one that can be meant. */
  channel(): RecordedChannel {
    const all = [...this.channels].filter(([, { latest }]) => latest > -Infinity);
    if (all.length === 0) throw new UsageError("it holds no frame, so nothing can be checked against it");
    const chosenByNode = this.wanted === undefined && all.length > 1;
    const fitting = all.filter(([name, { hasNode }]) =>
      chosenByNode ? hasNode : name === (this.wanted ?? name),
    );
    const [name, channel] = fitting.length === 1 ? (fitting[0] ?? []) : [];
    if (name === undefined || !channel) {
      const names = alternatives(all.map(([each]) => quote(each)));
      throw new UsageError(
        this.wanted === undefined
          ? `it has several channels, and ${fitting.length || "none"} with frames of node ${this.nodeId}; choose ${names} with --channel`
          : `it has no frame on the channel ${quote(this.wanted)}; for --channel expected ${names}`,
      );
    }
    const { frames, hasChanges, dropped } = channel;
    const { start, hasTimes, whole, clock } = this;
    const droppedElsewhere = [...this.channels.values()].reduce((sum, each) => sum + each.dropped, -dropped);
    const gaps = [...channel.gaps, ...whole.gaps, ...clock.gaps.map((gap) => ({ ...gap, untimed: true }))];
    return {
      name,
      frames,
      gaps,
      start,
      end: whole.latest,
      hasTimes,
      hasChanges,
      dropped,
      droppedElsewhere,
      chosenByNode,
    };
  }

  private open(name: string): Channel {
    if (this.channels.size >= MOST_CHANNELS)
      throw new UsageError(`it has more than ${MOST_CHANNELS} channels, the limit for a recording`);
    const channel = new Channel();
    this.channels.set(name, channel);
    return channel;
  }

  private timeOf(stamp: Micros, channel: Channel): Micros {
    if (stamp + this.offset < channel.latest - SLIGHT_FALL) {
      this.clock.interrupt("the log's clock steps back");
      this.offset = this.whole.latest + 1 - stamp;
    }
    return stamp + this.offset;
  }

  private keep(frame: Frame, channel: Channel): void {
    const text = formatFrame(frame);
    this.size += Math.ceil(text.length / LONGEST_CLASSIC_TEXT);
    if (this.size > MOST_FRAMES) {
      throw new UsageError(
        `it has more than ${MOST_FRAMES} frames, the limit for a recording (a long FD frame counts as several); record with a filter, or give --channel`,
      );
    }
    channel.frames.push({ time: channel.latest, text });
    channel.hasNode ||= concerns(this.nodeId, frame);
    channel.hasChanges ||= isClassic(frame) && isLastingFrame(frame);
  }
}
