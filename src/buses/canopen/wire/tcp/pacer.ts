import type { Log } from "../../../../base/log.js";
import { MILLISECOND, Timer, type Clock, type Micros } from "../../../../time/clock.js";
import type { Frame } from "../frame.js";

/** Room for four PDOs from each of 127 nodes at one SYNC, twice over. */
const QUEUE_LENGTH = 1024;
/** A CAN interface queues 10 frames. The rest of that room is for frames that bunch up on their way to it. */
const MOST_UNDER_WAY = 4;
/** A backlog at the far end can only shrink if the wire has time to spare. */
const SHARE_OF_WIRE = 0.8;
/** A virtual bus carries more than its bit rate allows, and such a flood must not silence us. */
const MOST_YIELDS_PER_FRAME = 3;

/**
 * Hands frames to a remote interface no faster than its wire can take them: TCP says nothing of a full
 * CAN queue, and socketcand hangs up on one. When its own queue is full it drops the oldest and counts it.
 */
export class Pacer {
  dropped = 0;
  private readonly waiting: Frame[] = [];
  /** By when each frame that was handed over will have left the wire. */
  private underWay: Micros[] = [];
  private yields = 0;
  private readonly timer: Timer;

  constructor(
    private readonly transmit: (frame: Frame) => void,
    private readonly bitRate: number,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.timer = new Timer(clock, () => this.flush());
  }

  get idle(): boolean {
    return this.waiting.length === 0;
  }

  get fill(): number {
    return this.waiting.length / QUEUE_LENGTH;
  }

  send(frame: Frame): void {
    this.waiting.push(frame);
    this.flush();
    if (this.waiting.length <= QUEUE_LENGTH) return;
    this.waiting.shift();
    this.log.warn("frames come faster than the bus can carry them; is --bit-rate right?", {
      bitRate: this.bitRate,
      dropped: ++this.dropped,
    });
  }

  /** Another station's frame has had the wire, so ours leave later. */
  yieldTo(frame: Frame): void {
    if (this.yields++ >= MOST_YIELDS_PER_FRAME) return;
    const [now, delay] = [this.clock.now(), this.timeOnWire(frame)];
    this.underWay = this.underWay.filter((end) => end > now).map((end) => end + delay);
  }

  /** Hands over what there is room for by now. */
  flush(): void {
    const now = this.clock.now();
    this.underWay = this.underWay.filter((end) => end > now);
    for (const frame of this.waiting.splice(0, MOST_UNDER_WAY - this.underWay.length)) {
      this.underWay.push((this.underWay.at(-1) ?? now) + Math.ceil(this.timeOnWire(frame) / SHARE_OF_WIRE));
      this.yields = 0;
      this.transmit(frame);
    }
    if (!this.idle) this.timer.startAt(this.underWay[0] ?? now);
  }

  dropAll(): void {
    this.dropped += this.waiting.splice(0).length;
    this.timer.stop();
  }

  /** At its longest: a stuff bit after every fourth up to the CRC's end, then 13 bits with the pause. */
  private timeOnWire({ extended, remote, data }: Frame): Micros {
    const stuffed = (extended ? 54 : 34) + (remote ? 0 : 8 * data.length);
    return Math.ceil(((stuffed + Math.floor((stuffed - 1) / 4) + 13) * MILLISECOND) / this.bitRate);
  }
}
