/** How full a CAN bus is. */
import { MILLISECOND, SECOND, type Clock, type Micros } from "../../../time/clock.js";
import { bitsOf, unstuffedBitsOf } from "./bit-count.js";
import type { Frame } from "./frame.js";

const SLICE: Micros = 100 * MILLISECOND;
const SLICES = SECOND / SLICE + 1;

/** The busy share of the last second, and of the slice that has begun since. */
export class LoadMeter {
  private readonly busy = new Float64Array(SLICES);
  private latest = 0;

  add(duration: number, now: Micros): void {
    const slot = this.turnTo(now);
    this.busy[slot] = (this.busy[slot] ?? 0) + duration;
  }

  percentAt(now: Micros): number {
    this.turnTo(now);
    const span = Math.min(now, SECOND + (now % SLICE));
    const busy = this.busy.reduce((sum, each) => sum + each);
    return span === 0 ? 0 : Math.min(100, Math.round((1000 * busy) / span) / 10);
  }

  private turnTo(now: Micros): number {
    const slice = Math.floor(now / SLICE);
    for (let next = Math.max(this.latest, slice - SLICES) + 1; next <= slice; next++)
      this.busy[next % SLICES] = 0;
    this.latest = slice;
    return slice % SLICES;
  }
}

/** Stuffing adds less than a quarter, so below this load its bits need no counting. */
const SURELY_FITS = 0.8;

/** Notices when a bus without wire timing has carried a second's worth of bits in less than a second. */
export class OverloadWatch {
  private since: Micros = 0;
  private bits = 0;
  private limit = 0;
  private countsStuffing = false;

  /** @param bitRate Gives kbit/s. */
  constructor(
    private readonly clock: Clock,
    private readonly bitRate: () => number,
    private readonly overloaded: (bitRate: number) => void,
  ) {}

  count(frame: Frame): void {
    this.bits += this.countsStuffing ? bitsOf(frame) : unstuffedBitsOf(frame);
    if (this.bits > this.limit) this.judge();
  }

  private judge(): void {
    const [now, bitRate] = [this.clock.now(), this.bitRate()];
    this.limit = 1000 * bitRate;
    if (this.bits <= this.limit) return;
    const load = (this.bits * MILLISECOND) / bitRate / (now - this.since);
    if (now - this.since < SECOND) this.overloaded(bitRate);
    this.countsStuffing = load > SURELY_FITS;
    this.since = now;
    this.bits = 0;
  }
}
