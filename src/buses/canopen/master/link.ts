import type { MasterContext } from "../../../fieldbus/master/master.js";
import type { Port, Wire } from "../../../fieldbus/wire.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { Signal } from "../../../time/signal.js";
import type { Task } from "../../../time/task.js";
import { DEFAULT_BIT_RATE } from "../wire/bit-rates.js";
import { isClassic, type Frame } from "../wire/frame.js";

/** A frame of eight bytes with the most stuff bits, and the intermission. */
const LONGEST_FRAME_BITS = 135;

export type RatedWire = Pick<Wire<Frame>, "attach"> & { readonly bitRate?: number };
type Filter<Result> = (frame: Frame) => Result | undefined;

/** The master's place on the wire. A port opens SocketCAN's kernel filter, so there is one only while it is needed. */
export class Link {
  private readonly frames: Signal<Frame>;
  private port: Port<Frame> | undefined;
  private holders = 0;

  constructor(
    private readonly wire: RatedWire,
    readonly context: MasterContext,
  ) {
    this.frames = new Signal(context.clock);
  }

  get frameTime(): Micros {
    return Math.ceil((LONGEST_FRAME_BITS * MILLISECOND) / (this.wire.bitRate ?? DEFAULT_BIT_RATE));
  }

  send(frame: Frame): void {
    const release = this.hold();
    try {
      this.port?.send(frame);
    } finally {
      release();
    }
  }

  /** Returns the function that ends the listening. */
  listen(hear: (frame: Frame) => void): () => void {
    const [stop, release] = [this.frames.listen(hear), this.hold()];
    return () => {
      stop();
      release();
    };
  }

  /** Sends the requests. Gives what `pick` makes of the first frame that it wants, or `undefined` after `limit`. */
  first<Result>(limit: Micros, pick: Filter<Result>, ...requests: Frame[]): Task<Result | undefined> {
    return this.holding(this.frames.first(limit, pick, () => requests.forEach((frame) => this.send(frame))));
  }

  /** Keeps the port between the steps of a task, so that the filter is not set again for each frame. */
  *holding<T>(task: Task<T>): Task<T> {
    const release = this.hold();
    try {
      return yield* task;
    } finally {
      release();
    }
  }

  private hold(): () => void {
    this.port ??= this.wire.attach((frame) => isClassic(frame) && this.frames.emit(frame));
    this.holders++;
    return () => {
      if (--this.holders > 0) return;
      this.port?.detach();
      this.port = undefined;
    };
  }
}

/** The bytes of a data frame with that identifier. */
export function dataOf(frame: Frame, id: number): Uint8Array | undefined {
  return frame.id === id && !frame.remote ? frame.data : undefined;
}

export function within(limit: Micros): string {
  return `within ${Math.round(limit / MILLISECOND)} ms`;
}
