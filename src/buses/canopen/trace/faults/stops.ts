/** Finds a TPDO that stops. One that is sent on a change may rest, so it must first have shown that it is none. */
import { readUint } from "../../../../base/bytes.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import { Cadence, type Prompts } from "./cadence.js";

const LEAST_RUN = 8;
const LEAST_REPEATS = 3;
const MISSED = 10;
/** A node that restarts is silent for a while before its boot-up says why. */
const LEAST_SILENCE: Micros = 500 * MILLISECOND;
/** 2010h of the C__582 holds a PDO back for up to 255 periods of its timer while the shaft rests. */
const MOST_HELD_PERIODS = 256;

/** What is known of a PDO beside its rhythm. */
export interface Circumstances {
  /** By its parameters, where they are known. */
  readonly trigger: "sync" | "timer" | "change" | undefined;
  readonly isAtFullSpeed: boolean;
  /** Its node gets RPDOs, which it may be answering. */
  readonly mayBeAnswer: boolean;
  /** How long its node may take to say that it has left OPERATIONAL. */
  readonly stateDelay: Micros;
}

export class StopWatch {
  readonly cadence = new Cadence();
  private low = 0;
  private high = 0;
  /** The frames in a row with the same data. Once there are enough, that holds for the whole run. */
  private repeats = 0;
  private syncsAtLatest = 0;
  private syncsPerFrame = 0;
  private overdueAt: Micros | undefined;

  constructor(
    private readonly syncs: Prompts,
    private readonly circumstances: () => Circumstances,
  ) {}

  get isOverdue(): boolean {
    return this.overdueAt !== undefined;
  }

  add(data: Uint8Array, time: Micros): void {
    const { cadence, syncs } = this;
    cadence.beat(time);
    if (cadence.run <= 1) this.repeats = this.syncsPerFrame = 0;
    else this.syncsPerFrame = Math.max(this.syncsPerFrame, syncs.count - this.syncsAtLatest);
    this.syncsAtLatest = syncs.count;
    this.overdueAt = undefined;
    if (this.repeats >= LEAST_REPEATS) return;
    const low = readUint(data, 0, 4);
    const high = data.length > 4 ? readUint(data, 4, 4) : 0;
    this.repeats = low === this.low && high === this.high ? this.repeats + 1 : 0;
    this.low = low;
    this.high = high;
  }

  /** It may stop for a good reason now. */
  excuse(): void {
    this.cadence.interrupt();
    this.overdueAt = undefined;
  }

  /** The first frame after a pause of the logger finds every PDO overdue, so each gets two more periods. */
  hasStoppedAt(time: Micros): boolean {
    const { run, period, latest } = this.cadence;
    if (this.overdueAt !== undefined) return time > this.overdueAt + 2 * period;
    const silence = time - latest;
    const mayHaveStopped = run >= LEAST_RUN && silence > Math.max(MISSED * period, LEAST_SILENCE);
    if (mayHaveStopped && silence > this.patience()) this.overdueAt = time;
    return false;
  }

  private patience(): Micros {
    const { trigger, isAtFullSpeed, mayBeAnswer, stateDelay } = this.circumstances();
    const { syncsPerFrame } = this;
    if (this.syncs.count - this.syncsAtLatest < MISSED * syncsPerFrame) return Infinity;
    if (syncsPerFrame === 0 && (mayBeAnswer || trigger === "sync")) return Infinity;
    if (trigger === "sync" || this.repeats >= LEAST_REPEATS) return stateDelay;
    if (trigger === "change") return Infinity;
    // A shaft that comes to rest shows that in a last, shorter step.
    if (isAtFullSpeed) return Math.max(stateDelay, SECOND);
    return trigger === "timer" ? Math.max(stateDelay, MOST_HELD_PERIODS * this.cadence.period) : Infinity;
  }
}
