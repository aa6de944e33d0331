import { MILLISECOND, Timer, type Clock } from "../../../time/clock.js";
import { bitsOf } from "./bit-count.js";
import type { Frame } from "./frame.js";
import { LoadMeter } from "./load.js";

/** How a station's controller holds a frame until it wins the wire. */
export interface Mailbox {
  /** The frames of this identifier that may wait. */
  readonly room: number;
  /** No later frame of the station overtakes it. */
  readonly keepsItsPlace?: boolean;
}

export interface Sender {
  /** The next to go stands first. A frame stays here until it has ended. */
  readonly waiting: Waiting[];
  /** Is called when the last waiting frame has been sent. */
  onDrained?: () => void;
}

interface Waiting {
  readonly frame: Frame;
  readonly rank: number;
  readonly keepsItsPlace: boolean;
  hiddenFrom?: readonly Sender[];
}

/** An adapter's queue. A master may write a good many SDO blocks before it waits for anything. */
export const LONGEST_CLIENT_QUEUE = 1024;

/** The copper: one frame at a time, each for as long as its bits take, and the lowest identifier first. */
export class Arbiter<S extends Sender> {
  private readonly meter = new LoadMeter();
  private readonly contenders: S[] = [];
  private readonly end: Timer;
  private sender: S | undefined;
  private onWire: Waiting | undefined;
  /** With fractions of a microsecond, which would add up at 800 kbit/s. */
  private startedAt = 0;
  private freeAt = 0;

  /** @param bitRate Gives kbit/s. */
  constructor(
    private readonly clock: Clock,
    private readonly bitRate: () => number,
    private readonly deliver: (frame: Frame, sender: S, hiddenFrom?: readonly Sender[]) => void,
  ) {
    this.end = new Timer(clock, () => this.finish());
  }

  /** In per cent. */
  get load(): number {
    return this.meter.percentAt(this.clock.now());
  }

  /** False if there is no room. Without a mailbox the frames leave in their order, as from an adapter. */
  offer(frame: Frame, sender: S, mailbox?: Mailbox): boolean {
    const { waiting } = sender;
    const now = this.clock.now();
    const entry = { frame, rank: rankOf(frame), keepsItsPlace: !mailbox || mailbox.keepsItsPlace === true };
    const isUnderWay = this.onWire !== undefined && Math.ceil(this.startedAt) < now;
    const place = mailbox
      ? placeFor(entry, waiting, isUnderWay && this.sender === sender ? 1 : 0)
      : waiting.length;
    if (mailbox ? isFull(mailbox, entry, waiting) : place >= LONGEST_CLIENT_QUEUE) return false;
    if (waiting.length === 0) this.contenders.push(sender);
    if (place === waiting.length) waiting.push(entry);
    else waiting.splice(place, 0, entry);
    // Frames of one moment contend with each other, whichever was offered first.
    if (!isUnderWay) this.arbitrate(this.onWire ? this.startedAt : Math.max(now, this.freeAt));
    return true;
  }

  /** The station was reset or has lost its power. A frame that it had begun is never heard. */
  discard(sender: S): void {
    if (sender.waiting.splice(0).length === 0) return;
    this.retire(sender);
    if (this.sender !== sender) return;
    this.freeAt = Math.max(this.startedAt, this.clock.now());
    this.arbitrate(this.freeAt);
  }

  /** That station is not to hear the frames that wait now. */
  hideWaitingFrom(station: S): void {
    for (const entry of this.contenders.flatMap(({ waiting }) => waiting))
      entry.hiddenFrom = [...new Set(entry.hiddenFrom).add(station)];
  }

  private arbitrate(start: number): void {
    this.sender = this.onWire = undefined;
    for (const contender of this.contenders) {
      const next = contender.waiting[0];
      if (!next || (this.onWire && this.onWire.rank <= next.rank)) continue;
      this.sender = contender;
      this.onWire = next;
    }
    if (!this.onWire) return this.end.stop();
    this.startedAt = start;
    this.freeAt = start + (bitsOf(this.onWire.frame) * MILLISECOND) / this.bitRate();
    this.end.startAt(Math.ceil(this.freeAt));
  }

  private finish(): void {
    const { sender, onWire } = this;
    if (!sender || !onWire) return;
    this.meter.add(this.freeAt - this.startedAt, this.clock.now());
    sender.waiting.shift();
    const isDrained = sender.waiting.length === 0;
    if (isDrained) this.retire(sender);
    this.arbitrate(this.freeAt);
    this.deliver(onWire.frame, sender, onWire.hiddenFrom);
    if (isDrained) sender.onDrained?.();
  }

  private retire(sender: S): void {
    const place = this.contenders.indexOf(sender);
    const last = this.contenders.pop();
    if (last && last !== sender) this.contenders[place] = last;
  }
}

/** The arbitration field as a number: 11 bits, RTR or SRR, IDE, 18 bits, RTR. A dominant bit is 0. */
function rankOf({ id, extended, remote }: Frame): number {
  const rtr = remote ? 1 : 0;
  return extended ? (id >> 18) * 2 ** 21 + (3 << 19) + (id & 0x3ffff) * 2 + rtr : id * 2 ** 21 + (rtr << 20);
}

function placeFor({ rank }: Waiting, waiting: readonly Waiting[], first: number): number {
  let place = waiting.length;
  for (; place > first; place--) {
    const ahead = waiting[place - 1];
    if (!ahead || ahead.rank <= rank || ahead.keepsItsPlace) break;
  }
  return place;
}

function isFull({ room }: Mailbox, { rank }: Waiting, waiting: readonly Waiting[]): boolean {
  return waiting.length >= room && waiting.filter((other) => other.rank === rank).length >= room;
}
