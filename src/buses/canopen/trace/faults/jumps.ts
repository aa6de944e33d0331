/** Finds the steps in a series of positions that no shaft can have made. In doubt it says nothing. */
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import { Cadence } from "./cadence.js";

/** A step is judged by the steps around it, so a jump shows a few positions late. */
const [BEFORE, AFTER] = [4, 3];
const WINDOW = BEFORE + 1 + AFTER;
/** In revolutions and seconds. They are 12,000 rpm and 100,000 rad/s², which is beyond any servo motor. */
const [TOP_SPEED, TOP_ACCELERATION] = [200, 16_000];
/** Less than this may be backlash or noise: in steps, and in revolutions. */
const [LEAST_STEPS, LEAST_TURN] = [16, 1 / 64];
/** A device may put a new setting to work some time after it has confirmed it. */
const SETTLING: Micros = 250 * MILLISECOND;

/** What is known or presumed of an encoder's settings. */
export interface Settings {
  readonly stepsPerTurn: number;
  readonly preset: number;
}

export interface Jump {
  readonly from: number;
  readonly to: number;
}

export class JumpWatch {
  private readonly cadence = new Cadence();
  /** A ring of the latest positions, whose size is a power of two. */
  private readonly ring = new Float64Array(2 * WINDOW);
  private newest = 0;
  private highest = -Infinity;
  private settledAt: Micros = -Infinity;

  constructor(private readonly settings: () => Settings) {}

  /** The position may change for a good reason now. */
  excuse(time: Micros): void {
    this.cadence.interrupt();
    this.highest = -Infinity;
    this.settledAt = time + SETTLING;
  }

  add(position: number, time: Micros): Jump | undefined {
    this.newest = (this.newest + 1) & (2 * WINDOW - 1);
    this.ring[this.newest] = position;
    this.highest = Math.max(this.highest, position);
    if (time < this.settledAt) return undefined;
    this.cadence.beat(time);
    if (this.cadence.run < WINDOW) return undefined;
    const [step, before] = [this.step(AFTER), this.step(AFTER + 1)];
    return Math.abs(step - before) > LEAST_STEPS + Math.abs(before) ? this.judge(step) : undefined;
  }

  /** The time that it looks back. */
  get span(): Micros {
    return WINDOW * this.cadence.period;
  }

  /** Whether the shaft turned briskly up to the latest position, with no sign of braking. */
  get isAtFullSpeed(): boolean {
    const step = this.step(0);
    const isLike = (age: number): boolean => Math.abs(this.step(age) - step) <= 1 + Math.abs(step) / 32;
    return this.cadence.run >= WINDOW && Math.abs(step) >= LEAST_STEPS && [1, 2, 3].every(isLike);
  }

  private judge(step: number): Jump | undefined {
    const [from, to] = [this.position(AFTER + 1), this.position(AFTER)];
    // A single false position is left by a second step, as large as the first.
    const isSpike = Math.abs(this.step(AFTER - 1) + step) < Math.abs(step) / 2;
    const around: number[] = [];
    for (let age = 0; age < WINDOW; age++)
      if (age !== AFTER && !(isSpike && age === AFTER - 1)) around.push(this.step(age));
    const [least, most] = [Math.min(...around), Math.max(...around)];
    const [usual, spread] = [(least + most) / 2, most - least];
    const { stepsPerTurn, preset } = this.settings();
    // A shaft that does not turn steadily may make a whole move between two positions.
    const isSteady = least * most > 0 && spread <= Math.abs(usual) / 2;
    const move = isSteady ? 0 : farthestMove((1.5 * this.cadence.period) / SECOND);
    // A sample that is repeated or skipped is a whole step off.
    const doubt =
      1.5 * Math.abs(usual) + 4 * spread + Math.max(LEAST_STEPS, stepsPerTurn * Math.max(LEAST_TURN, move));
    if (Math.abs(step - usual) <= doubt) return undefined;
    const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= Math.abs(usual) + doubt;
    // The range is seldom in a trace, and a preset by a wire or a button never is.
    if (isNear(to, 0) || isNear(to, preset)) return undefined;
    const wrapsBackward = least <= 0 && isNear(from, 0) && isNear(to, this.highest);
    const wrapsItsSign = from * to < 0 && isNear(from, -to);
    return wrapsBackward || wrapsItsSign ? undefined : { from, to };
  }

  private position(age: number): number {
    return this.ring[(this.newest - age) & (2 * WINDOW - 1)] ?? 0;
  }

  private step(age: number): number {
    return this.position(age) - this.position(age + 1);
  }
}

/** In revolutions, from rest to rest. */
function farthestMove(seconds: number): number {
  return Math.min((TOP_ACCELERATION * seconds ** 2) / 4, TOP_SPEED * seconds);
}
