import { floorTolerant } from "../base/math.js";
import { SECOND, type Clock, type Micros } from "../time/clock.js";

export interface StuckBit {
  readonly bit: number;
  readonly level: number;
}

/** What faults do to a channel's output steps. */
export class OutputFaults {
  jump = 0n;
  private readonly drifts = new Map<symbol, { readonly since: Micros; readonly rate: number }>();
  private readonly stuckBits = new Map<symbol, StuckBit>();

  constructor(private readonly clock: Clock) {}

  get isDrifting(): boolean {
    return this.drifts.size > 0;
  }

  get hasStuckBits(): boolean {
    return this.stuckBits.size > 0;
  }

  /** The whole steps that all drifts have covered. */
  get drifted(): bigint {
    if (!this.isDrifting) return 0n;
    const now = this.clock.now();
    let steps = 0;
    for (const { since, rate } of this.drifts.values()) steps += (rate * (now - since)) / SECOND;
    return BigInt(Math.sign(steps) * floorTolerant(Math.abs(steps)));
  }

  /** Of two faults on one bit, the newer counts. */
  withStuckBits(value: bigint): bigint {
    for (const { bit, level } of this.stuckBits.values()) {
      const mask = 1n << BigInt(bit);
      value = level === 1 ? value | mask : value & ~mask;
    }
    return value;
  }

  setDrift(cause: symbol, rate: number | undefined): void {
    if (rate === undefined) this.drifts.delete(cause);
    else this.drifts.set(cause, { since: this.clock.now(), rate });
  }

  setStuckBit(cause: symbol, stuck: StuckBit | undefined): void {
    if (stuck === undefined) this.stuckBits.delete(cause);
    else this.stuckBits.set(cause, stuck);
  }
}
