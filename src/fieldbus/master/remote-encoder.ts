import { UsageError } from "../../base/errors.js";
import type { Value } from "../../base/value.js";
import { MILLISECOND, type Micros } from "../../time/clock.js";
import type { Task } from "../../time/task.js";
import type { FoundDevice, Sample } from "./api.js";
import type { ConnectedEncoder, MasterContext } from "./master.js";
import { Speedometer, type Scale } from "./speedometer.js";

const LONGEST_GAP = 250 * MILLISECOND;
/** A device whose readings never come close enough for a speed still gets its samples. */
const MOST_GAPS = 3;

/** What came from the device in one cycle. */
export interface Reading {
  readonly position: number;
  /** In rpm or mm/s, where the device sends one. */
  readonly speed?: number;
  readonly errors: readonly string[];
}

/** What is the same for an encoder on every bus. Each bus adds its cyclic data and its handshakes. */
export abstract class RemoteEncoder<Address> implements ConnectedEncoder<Address> {
  private readonly speedometer: Speedometer;

  constructor(
    readonly identity: FoundDevice<Address>,
    protected readonly context: MasterContext,
    protected readonly cycle: Micros,
  ) {
    this.speedometer = new Speedometer(this.longestGap);
  }

  /** The first takes a moment longer where the speed has to be told from positions. */
  *sample(): Task<Sample> {
    const { clock } = this.context;
    for (const giveUp = clock.now() + MOST_GAPS * this.longestGap; ;) {
      const { position, errors, speed: sent } = yield* this.nextReading();
      const [time, { scale }] = [clock.now(), this];
      const speed = sent ?? (scale ? this.speedometer.add(time, position, scale) : null);
      if (speed !== undefined || time > giveUp)
        return { timeMs: time / MILLISECOND, position, speed: speed ?? null, errors };
    }
  }

  reading(): Task<Reading> {
    return this.nextReading();
  }

  *position(): Task<number> {
    return (yield* this.nextReading()).position;
  }

  *speed(): Task<number | null> {
    return (yield* this.sample()).speed;
  }

  *errors(): Task<readonly string[]> {
    return (yield* this.nextReading()).errors;
  }

  *preset(value: number): Task<number> {
    yield* this.changingPosition(this.presetTo(value));
    return yield* this.position();
  }

  *acknowledge(): Task<number> {
    yield* this.changingPosition(this.acknowledgeErrors());
    const { position, errors } = yield* this.nextReading();
    if (errors.length > 0)
      this.context.log.warn("an error stands after the acknowledgement", { cause: errors.join(", ") });
    return position;
  }

  write(name: string, value: Value): Task<Value> {
    return this.changingPosition(this.writeParameter(name, value));
  }

  *setOutput(name: string, value: number | bigint): Task {
    if (!this.sendOutput)
      throw new UsageError("this bus has no output words; write an object, or send a frame");
    yield* this.changingPosition(this.sendOutput(name, value));
  }

  abstract read(name: string): Task<Value>;
  abstract disconnect(): Task;

  /** `undefined` where the size of a step is not known. */
  protected abstract get scale(): Scale | undefined;
  /** Waits for the next cycle. What it gives was not known before the call. */
  protected abstract nextReading(): Task<Reading>;
  /** Each checks its arguments, as they are the user's, and ends when the device has confirmed it. */
  protected abstract presetTo(value: unknown): Task;
  protected abstract acknowledgeErrors(): Task;
  protected abstract writeParameter(name: string, value: Value): Task<Value>;
  /** Only a bus with cyclic outputs has this. */
  protected sendOutput?(name: string, value: unknown): Task;

  private get longestGap(): Micros {
    return 2 * this.cycle + 4 * this.context.timeLimit(0) + LONGEST_GAP;
  }

  /** A jump of the position is no speed. */
  private *changingPosition<T>(task: Task<T>): Task<T> {
    try {
      return yield* task;
    } finally {
      this.speedometer.restart();
    }
  }
}
