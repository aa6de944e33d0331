/** One slave in data exchange, from its start-up to its unlock. */
import { UsageError } from "../../../base/errors.js";
import { plural } from "../../../base/text.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import { SECOND, Ticker, type Micros } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { Signal } from "../../../time/signal.js";
import { RunningTask, wait, type Outcome, type Task } from "../../../time/task.js";
import { readEncoderDiagnosis, type EncoderDiagnosis } from "../description/profile.js";
import { HIGHEST_ADDRESS, Diagnosis } from "../stack/protocol.js";
import { LISTENING_TIME } from "./bus-access.js";
import type { Configuration } from "./configuration.js";
import { NO_DATA } from "./link.js";
import { startUp } from "./start-up.js";
import { LONGEST_WATCHDOG, type Station } from "./station.js";

/** It outlasts a stall of the process, and the retries for another slave that has fallen silent. */
const USUAL_WATCHDOG = 3 * SECOND;
/** A longer cycle is filled with further exchanges, so that the watchdog stays short and other masters hear us. */
const LONGEST_PAUSE = LISTENING_TIME / 2;

export interface Exchange {
  readonly inputs: Uint8Array;
  readonly positions: readonly number[];
  readonly errors: readonly string[];
}

export class Connection {
  readonly watchdog: Micros;
  /** While a user has set them by hand, these go out in each cycle. */
  manualOutputs: Uint8Array | undefined;
  /** Each cycle runs in it, and so does whatever a cycle must not come between. */
  private readonly turn = new Mutex();
  private readonly ticker: Ticker;
  private readonly cycles: Signal<Outcome<Exchange>>;
  private readonly ticksInCycle: number;
  private ticks = 0;
  private isPolling = false;
  /** A second unlock could end a later connection to the same slave. */
  private isReleased = false;
  /** The requests that have begun, so that no caller is given an answer that was made before the call. */
  private requests = 0;
  private end: { readonly error: unknown } | undefined;

  constructor(
    readonly station: Station,
    public configuration: Configuration,
    private readonly context: MasterContext,
    private readonly cycle: Micros,
  ) {
    // Every slave of a full segment may take its answer time once between two requests to this one.
    this.watchdog = Math.min(USUAL_WATCHDOG + HIGHEST_ADDRESS * context.timeLimit(0), LONGEST_WATCHDOG);
    this.ticksInCycle = Math.ceil(cycle / LONGEST_PAUSE);
    this.ticker = new Ticker(context.clock, () => this.tick());
    this.cycles = new Signal(context.clock);
  }

  get isOpen(): boolean {
    return !this.end;
  }

  /** The profile's part of the last diagnosis. */
  get diagnosis(): EncoderDiagnosis | undefined {
    return readEncoderDiagnosis(this.station.diagnosis?.data ?? NO_DATA);
  }

  /** The outputs between presets. */
  get outputs(): Uint8Array {
    return this.manualOutputs?.slice() ?? new Uint8Array(this.configuration.sizes.outputs);
  }

  *open(): Task {
    try {
      yield* this.turn.run(startUp(this.station, this.configuration, this.watchdog, this.context));
    } catch (error) {
      this.stop(error);
      yield* this.close();
      throw error;
    }
    if (this.isOpen) this.ticker.start(Math.round(this.cycle / this.ticksInCycle));
  }

  /** Runs a task between two cycles, unless the connection has ended. */
  run<T>(task: Task<T>): Task<T> {
    return this.turn.run(this.whileOpen(task));
  }

  /** Starts the slave anew. If that fails, it gets its former parameters back. The caller must have the turn. */
  *restart(configuration: Configuration): Task {
    const { station, watchdog, context } = this;
    // After a start-up, a preset bit that still stood would act again.
    this.manualOutputs = undefined;
    try {
      yield* startUp(station, configuration, watchdog, context);
      this.configuration = configuration;
    } catch (error) {
      yield* startUp(station, this.configuration, watchdog, context);
      throw error;
    }
  }

  /** One Data_Exchange, and the diagnosis if that is due. The caller must have the turn. */
  *exchange(outputs = this.outputs): Task<Exchange> {
    const { station, configuration } = this;
    this.requests++;
    const answer = yield* station.dataExchange(outputs);
    let { inputs } = answer;
    // Not every slave calls for its diagnosis when an error ends.
    if (answer.diagnosisWaits || this.errors.length > 0) {
      yield* station.slaveDiag();
      // The inputs were made before that diagnosis, and so perhaps during an error that it no longer shows.
      if (this.errors.length === 0) ({ inputs } = yield* station.dataExchange(outputs));
    }
    if (inputs.length !== configuration.sizes.inputs)
      throw station.error(
        "nonsense",
        `Data_Exchange: the answer has ${plural(inputs.length, "byte")}, expected ${configuration.sizes.inputs}`,
      );
    return { inputs, positions: configuration.positionsIn(inputs), errors: this.errors };
  }

  /** It needs no time limit, as each cycle ends within those of its requests. */
  *nextCycle(): Task<Exchange> {
    if (this.end) throw this.end.error;
    const before = this.requests;
    return yield* wait<Exchange>((resume) =>
      this.cycles.listen((outcome) => {
        if ("error" in outcome || this.requests > before) resume(outcome);
      }),
    );
  }

  /** Where the connection has failed already, that was the news, and a failure to unlock is not reported. */
  *close(): Task {
    const hadEnded = !this.isOpen;
    this.stop(new UsageError(`slave ${this.station.address} was disconnected`));
    try {
      yield* this.turn.run(this.station.named(this.unlock()));
    } catch (error) {
      if (!(hadEnded && error instanceof BusError)) throw error;
    }
  }

  private get errors(): readonly string[] {
    const { status = 0 } = this.station.diagnosis ?? {};
    const errors = this.diagnosis?.errors ?? [];
    if (errors.length > 0) return errors;
    if (status & Diagnosis.Stat_Diag) return ["the inputs are not valid (Stat_Diag)"];
    return status & Diagnosis.Ext_Diag ? ["an error that the profile does not name (Ext_Diag)"] : [];
  }

  private *unlock(): Task {
    if (this.isReleased) return;
    try {
      yield* this.station.unlock(this.configuration);
      this.isReleased = true;
    } catch (error) {
      // An unlock that was aborted is left for the master's `close`.
      this.isReleased = error instanceof BusError;
      throw error;
    }
  }

  private *whileOpen<T>(task: Task<T>): Task<T> {
    if (this.end) throw this.end.error;
    return yield* this.station.named(task);
  }

  /** A tick is skipped while the last one's exchange is under way. */
  private tick(): void {
    this.ticks++;
    if (this.isPolling) return;
    const isCycle = this.ticks >= this.ticksInCycle;
    if (isCycle) this.ticks = 0;
    this.isPolling = true;
    new RunningTask(this.turn.run(this.poll(isCycle)), (outcome) => {
      this.isPolling = false;
      if ("error" in outcome) this.stop(outcome.error);
    });
  }

  private *poll(isCycle: boolean): Task {
    const value = yield* this.whileOpen(this.exchange());
    if (isCycle) this.cycles.emit({ value });
  }

  private stop(error: unknown): void {
    this.ticker.stop();
    this.cycles.emit((this.end ??= { error }));
  }
}
