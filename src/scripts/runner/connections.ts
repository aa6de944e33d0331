import type { ConnectOptions } from "../../fieldbus/master/api.js";
import { BusError } from "../../fieldbus/master/error.js";
import type { ConnectedEncoder } from "../../fieldbus/master/master.js";
import { MILLISECOND, type Clock, type Micros } from "../../time/clock.js";
import { RunningTask, sleep, type Task } from "../../time/task.js";
import type { Subject } from "../subject.js";
import type { Live } from "./session.js";

const PAUSE = 20 * MILLISECOND;

/** The connections that a case has to its nodes. */
export class Connections {
  private readonly encoders = new Map<Subject, ConnectedEncoder>();
  private readonly polls = new Map<Subject, RunningTask<never>>();

  /** A recording has no `live` side, and its steps ask for no connection. */
  constructor(private readonly live: Live | undefined) {}

  /** Starts the device up. One that is still booting gets its `patience`. An earlier connection to it is ended first. */
  *connect(subject: Subject, options: ConnectOptions, patience: Micros): Task {
    const { clock } = this.way();
    yield* this.disconnect(subject);
    for (const giveUp = clock.now() + patience; ; yield* sleep(clock, PAUSE)) {
      try {
        const encoder = yield* this.open(subject, options);
        // A master may put the start-up off until it needs cyclic data.
        if (subject.dialect.hasConnections) yield* encoder.reading();
        return;
      } catch (error) {
        yield* this.disconnect(subject);
        if (!(error instanceof BusError && error.reason === "silent") || clock.now() >= giveUp) throw error;
      }
    }
  }

  has(subject: Subject): boolean {
    return this.encoders.has(subject);
  }

  /** Connects first, if the script has not. */
  *use<T>(subject: Subject, task: (encoder: ConnectedEncoder) => Task<T>): Task<T> {
    return yield* task(this.encoders.get(subject) ?? (yield* this.open(subject, {})));
  }

  /** A device that no longer answers cannot be put back, which is no fault of this step. */
  *disconnect(subject: Subject): Task {
    const encoder = this.encoders.get(subject);
    this.encoders.delete(subject);
    this.polls.get(subject)?.abort();
    try {
      if (encoder) yield* encoder.disconnect();
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
    }
  }

  /** For the end of the case. The connections themselves end with their master. */
  stopPolling(): void {
    this.live?.clock.atomically(() => this.polls.forEach((each) => each.abort()));
  }

  private *open(subject: Subject, options: ConnectOptions): Task<ConnectedEncoder> {
    const { address = "", description, isDescribed, dialect } = subject;
    const live = this.way();
    const encoder = yield* live
      .master(subject)
      .connect(address, options, isDescribed ? description : undefined);
    this.encoders.set(subject, encoder);
    if (dialect.isPolled) this.polls.set(subject, new RunningTask(poll(encoder, live.clock), () => {}));
    return encoder;
  }

  private way(): Live {
    if (!this.live) throw new Error("a recording has no master");
    return this.live;
  }
}

/** Keeps the data flowing, as a PLC would. What goes wrong shows in the step that looks. */
function* poll(encoder: ConnectedEncoder, clock: Clock): Task<never> {
  for (;;) {
    try {
      yield* encoder.reading();
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      yield* sleep(clock, PAUSE);
    }
  }
}
