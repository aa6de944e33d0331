import { UsageError } from "../../../../base/errors.js";
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import { Signal } from "../../../../time/signal.js";
import type { Task } from "../../../../time/task.js";
import { ACCESS_POINT, type PlacedSubmodule, type Place } from "../../stack/application.js";
import type { Block } from "../../stack/blocks.js";
import { misfitsIn } from "../../stack/module-difference.js";
import { isCyclic } from "../../stack/provider.js";
import { Index } from "../../stack/records/header.js";
import type { Alarm } from "./alarm-responder.js";
import { acceptanceIn, ioBlocks, layOut, type Iocrs } from "./connect-blocks.js";
import { CyclicData } from "./cyclic-data.js";
import { diagnosesIn, type Diagnosis, type RecordAccess } from "./records.js";
import { Relation } from "./relation.js";
import type { Callee } from "./rpc-caller.js";
import type { Step } from "./step.js";

const READY_TIME = 10 * SECOND;
const MOST_KEPT_ALARMS = 256;

type Progress = "inputs" | "outputs" | "ready";

export interface StartUpRecord extends Place {
  readonly index: number;
  readonly data: Uint8Array;
}

export interface Configuration {
  readonly submodules: readonly PlacedSubmodule[];
  readonly records: readonly StartUpRecord[];
  readonly cycle: Micros;
}

/** A connection with cyclic data to any device. Once it is lost, each further use throws the cause. */
export class IoConnection {
  readonly records: RecordAccess;
  /** The latest that nobody has taken, oldest first. */
  readonly alarms: Alarm[] = [];
  private readonly relation: Relation;
  private readonly iocrs: Iocrs;
  private readonly events: Signal<Progress | "end">;
  private cyclic: CyclicData | undefined;
  private readyBlocks: readonly Block[] | undefined;
  /** It counts what makes the diagnoses out of date. */
  private changes = 0;
  private diagnoses: { readonly changes: number; readonly found: readonly Diagnosis[] } | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly callee: Callee,
    readonly configuration: Configuration,
  ) {
    this.iocrs = layOut(configuration.submodules, configuration.cycle);
    this.relation = new Relation(callee);
    this.records = this.relation.records;
    this.events = new Signal(callee.context.clock);
  }

  /** Connect, the records, PrmEnd, the device's ApplicationReady, and its first inputs. */
  *start(): Task {
    const { callee, relation, configuration } = this;
    callee.endpoint.awaitingReady.set(relation.uuid, (blocks) => {
      this.readyBlocks = blocks;
      this.events.emit("ready");
    });
    this.beginCyclic(yield* relation.connect(ioBlocks(configuration.submodules, this.iocrs)));
    for (const { index, data, ...place } of configuration.records)
      yield* this.records.write(place, index, data);
    yield* relation.endParameters();
    const [step, limit] = [callee.step("start-up"), callee.context.timeLimit(READY_TIME)];
    if (!this.readyBlocks) yield* this.next("ready", limit);
    if (!this.readyBlocks) throw step.silence(limit, "no ApplicationReady came");
    requireFit(step, this.readyBlocks);
    yield* this.nextInputs();
  }

  get data(): CyclicData {
    this.requireAlive();
    if (!this.cyclic) throw new Error("the connection has not been started");
    return this.cyclic;
  }

  requireAlive(): void {
    if (this.failure) throw this.failure;
  }

  /** The watchdog runs from the first frame on, so this has a limit of its own. */
  *nextInputs(): Task<CyclicData> {
    const limit = this.callee.context.timeLimit(3 * this.iocrs.input.watchdog);
    if (yield* this.next("inputs", limit)) return this.data;
    const cause = `no inputs came for ${limit / MILLISECOND} ms${this.data.flaw}`;
    throw this.callee.step("data exchange").error("silent", cause);
  }

  /** Ends when a frame has gone out. Only the end of the connection can keep that from happening. */
  *nextOutputs(): Task {
    this.data.afterNextOutputs(() => this.events.emit("outputs"));
    for (let isSent = false; !isSent;) isSent = yield* this.next("outputs", this.configuration.cycle);
  }

  /** Waits until the inputs meet a condition, and returns whether they did in time. */
  *inputsUntil(limit: Micros, isMet: (data: CyclicData) => boolean): Task<boolean> {
    const { clock } = this.callee.context;
    // The limit allows for the cycles of a handshake. It counts frames too, so that a stall of ours is not the device's fault.
    const { cycle } = this.configuration;
    const deadline = clock.now() + this.callee.context.timeLimit(limit) + 4 * cycle;
    for (let lateFrames = 0; lateFrames < 3; lateFrames += Number(clock.now() > deadline))
      if (isMet(yield* this.nextInputs())) return true;
    return false;
  }

  /** What stands at present. The record is read only while the data status shows a problem, and again after each alarm. */
  *diagnose(): Task<readonly Diagnosis[]> {
    const [{ hasProblem }, { changes }] = [this.data, this];
    if (!hasProblem) {
      this.changes++;
      return [];
    }
    if (this.diagnoses?.changes === changes) return this.diagnoses.found;
    const found =
      (yield* unlessRefused(this.records.read(ACCESS_POINT, Index.deviceDiagnosis, diagnosesIn))) ?? [];
    this.diagnoses = { changes, found };
    return found;
  }

  /** The outputs go on until the device has answered, so that its watchdog does not end the connection first. */
  *release(): Task {
    yield* this.relation.release();
    this.end(new UsageError("the connection was closed; connect again"));
  }

  private beginCyclic(answer: readonly Block[]): void {
    const step = this.callee.step("Connect");
    const accepted = step.decode(() => acceptanceIn(answer));
    if (!accepted || !isCyclic(accepted.input) || !isCyclic(accepted.output))
      throw step.error("nonsense", "its answer lacks a valid frame ID or the alarm reference");
    requireFit(step, answer);
    const { input, output } = this.iocrs;
    const iocrs = {
      input: { ...input, frameId: accepted.input },
      output: { ...output, frameId: accepted.output },
    };
    this.cyclic = new CyclicData(this.callee, iocrs, accepted.alarmReference, {
      inputs: () => this.events.emit("inputs"),
      alarm: (alarm) => {
        this.changes++;
        if (this.alarms.push(alarm) > MOST_KEPT_ALARMS) this.alarms.shift();
      },
      lost: (error) => {
        this.relation.forget();
        this.end(error);
      },
    });
  }

  private end(cause: Error): void {
    if (this.failure) return;
    this.failure = cause;
    this.cyclic?.stop();
    this.callee.endpoint.awaitingReady.delete(this.relation.uuid);
    this.events.emit("end");
  }

  private *next(wanted: Progress, limit: Micros): Task<boolean> {
    this.requireAlive();
    const event = yield* this.events.first(limit, (each) =>
      each === wanted || each === "end" ? each : undefined,
    );
    this.requireAlive();
    return event !== undefined;
  }
}

function requireFit(step: Step, blocks: readonly Block[]): void {
  const misfit = step.decode(() => misfitsIn(blocks)[0]);
  if (misfit) throw step.error("refused", misfit);
}
