/** A session on a bus outside the process, where frames take time to come and the process may stall. */
import { randomBytes } from "node:crypto";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import { BusError } from "../../fieldbus/master/error.js";
import type { Master } from "../../fieldbus/master/master.js";
import { MARK_PATIENCE_MS, TOKEN_SIZE, type Refusal, type Row } from "../../fieldbus/script/row.js";
import type { Port, Stamps, Wire } from "../../fieldbus/wire.js";
import { MILLISECOND, Timer, type Micros } from "../../time/clock.js";
import { WALL_CLOCK_ERROR, type RealClock } from "../../time/real-clock.js";
import type { Task } from "../../time/task.js";
import type { TaskRunner } from "../../time/task-runner.js";
import type { Bench } from "../../scripts/controller/bench.js";
import { Hearing } from "../../scripts/runner/hearing.js";
import { namingJobs, playInTurn } from "../../scripts/runner/rows.js";
import type { Frames, Gap, Live, Played, Session, Span } from "../../scripts/runner/session.js";
import type { Step } from "../../scripts/steps/step.js";
import type { Subject } from "../../scripts/subject.js";
import { needsDecoding, subjectsOf } from "../../scripts/targets/needs.js";

/** A bus that never falls silent must not hold a step for ever. A turn reads 32 frames of SocketCAN. */
const MOST_TURNS_OF_READING = 64;
/** Of a millisecond or more each. They are counted, so that a stall does not use them up. */
const MOST_WAITS_TO_SEND = 1000;
/** Frames that are read in one go lie further apart only if the process was held up between them. */
const LONGEST_READ = MILLISECOND;

/** What this process schedules in a simulator has this name, which no other test shares. */
export const JOB_NAME = `test-${bytesToHex(randomBytes(4))}`;

/** A running simulator. */
export interface Steering {
  command(command: string): Promise<string>;
  /** Its side of a barrier. One in this process needs none. */
  readonly marks?: {
    open(token: string, row: Row): Promise<void>;
    outcome(token: string, row: Row): Promise<Refusal | undefined>;
  };
  /** Breaks off the requests that are under way, and so an `advance`. Later ones connect anew. */
  hangUp(): void;
}

export interface OutsideBus {
  /** As `--bus` gives it. */
  readonly name: string;
  readonly tested: Subject;
  readonly wire: Wire;
  readonly clock: RealClock;
  readonly runner: TaskRunner;
  /** It is made when a step first needs it. */
  readonly master: () => Master;
  /** Whether a frame still waits to leave. */
  readonly isBusy: () => boolean;
  readonly stamps: Stamps | undefined;
  /** The times without a connection. The list grows as they happen. */
  readonly outages: readonly Gap[];
  readonly steering: Steering | undefined;
}

export class LiveSession implements Session, Live {
  readonly live: Live = this;
  readonly end = Infinity;
  readonly gaps: readonly Gap[];
  readonly frames: Frames;
  readonly clock: RealClock;
  private readonly hearing: Hearing;
  private readonly port: Port<unknown>;
  private usedMaster: Master | undefined;
  private readonly timer: Timer;
  /** A frame that is read after it may have waited since before. */
  private deadline = Infinity;
  private wake = (): void => {};
  private readonly interrupt = (): void => {
    this.outside.steering?.hangUp();
    this.wake();
  };

  /** @param interruption Makes the step that is under way fail. */
  constructor(
    private readonly outside: OutsideBus,
    steps: readonly Step[],
    private readonly interruption?: AbortSignal,
    readonly bench?: Bench,
  ) {
    interruption?.addEventListener("abort", this.interrupt);
    const subjects = [...new Set([outside.tested, ...subjectsOf(steps)])];
    this.hearing = new Hearing(subjects, (subject) => needsDecoding(steps, subject, bench === undefined));
    this.frames = this.hearing.frames;
    this.clock = outside.clock;
    this.gaps = outside.outages;
    this.timer = new Timer(outside.clock, () => this.wake());
    this.port = outside.wire.attach((frame) => this.receive(frame));
  }

  now(): Micros {
    return this.outside.clock.now();
  }

  master(): Master {
    return (this.usedMaster ??= this.outside.master());
  }

  async complete<T>(task: Task<T>): Promise<T> {
    this.checkWanted();
    this.deadline = Infinity;
    return this.outside.runner.run(task, this.interruption).finally(() => this.checkWanted());
  }

  /** Ends the connections of the case. A device that has gone cannot be put back, and the next case will say so. */
  async disconnect(): Promise<void> {
    try {
      if (this.usedMaster) await this.outside.runner.run(this.usedMaster.close());
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
    }
  }

  /** Ends when the frame has left. A queue that overflowed would lose it, and its answer's time would run too early. */
  async send(subject: Subject, text: string): Promise<void> {
    this.checkWanted();
    const frame = subject.bus.parseFrame(text);
    this.deadline = Infinity;
    this.hearing.sent(subject, frame, this.now());
    this.port.send(frame);
    for (let waits = 0; this.outside.isBusy(); waits++) {
      if (waits === MOST_WAITS_TO_SEND)
        throw new UsageError(
          "the frame cannot be sent: the interface does not take it; does anyone acknowledge?",
        );
      await sleep(1);
    }
  }

  async listen(deadline: Micros): Promise<boolean> {
    this.checkWanted();
    this.deadline = deadline;
    if (deadline < Infinity) this.timer.startAt(deadline + 1);
    await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.now() <= deadline) return true;
    await this.readWaiting();
    return false;
  }

  async readWaiting(): Promise<void> {
    for (
      let [turns, before] = [0, -1];
      before < this.frames.length && turns < MOST_TURNS_OF_READING;
      turns++
    ) {
      before = this.frames.length;
      // Only between two turns is the event loop sure to have looked at its sockets.
      await nextTurn();
      await nextTurn();
    }
    this.deadline = Infinity;
  }

  /** Returns the place after all frames that have come. */
  async present(): Promise<Span["begin"]> {
    await this.readWaiting();
    return { place: this.frames.length, time: this.now() };
  }

  async play(written: Row): Promise<Played> {
    const row = namingJobs(written, JOB_NAME);
    const { steering, tested } = this.outside;
    const { barrier } = tested.dialect;
    if (!steering) throw new UsageError("there is no simulator to steer");
    this.checkWanted();
    const { marks } = steering;
    if (!barrier || !marks) return playInTurn(row, this, tested, (command) => steering.command(command));
    const token = bytesToHex(randomBytes(TOKEN_SIZE));
    const marked = this.hearing.awaitRow(token, row);
    this.deadline = Infinity;
    await marks.open(token, row);
    this.port.send(barrier.markOf(token, "ready"));
    // The next step's time runs from the last mark, so that step must be listening by then, whenever HTTP answers.
    const outcome = marks.outcome(token, row);
    let [giveUp, failed] = [Infinity, false];
    void outcome
      .then(
        () => (giveUp = this.now() + MARK_PATIENCE_MS * MILLISECOND),
        () => (failed = true),
      )
      .then(() => this.wake());
    while (!marked() && !failed && (await this.listen(giveUp)));
    const span = marked();
    const refusal = span?.end.refused === false ? undefined : await outcome;
    if (!span) throw new UsageError(barrier.markLost);
    return { ...span, refusal };
  }

  close(): void {
    this.interruption?.removeEventListener("abort", this.interrupt);
    this.timer.stop();
    this.port.detach();
  }

  private checkWanted(): void {
    if (this.interruption?.aborted) throw new UsageError("the test was interrupted");
  }

  private receive(frame: unknown): void {
    const now = this.now();
    const isLate = now > this.deadline;
    const time = isLate || this.outside.stamps?.stampsOnArrival ? this.stampedTime(now) : undefined;
    this.hearing.hear(this.outside.tested, frame, time ?? now, isLate && time === undefined);
    // It may end a step, and the next one's deadline is not known until the script has had its turn.
    this.deadline = Math.min(this.deadline, now + LONGEST_READ);
    this.wake();
  }

  /** A stamp says nothing if it is of virtual time, or if the wall clock has been set since the start. */
  private stampedTime(now: Micros): Micros | undefined {
    const { stamps, clock } = this.outside;
    const stamp = stamps?.stamp?.();
    if (stamp === undefined || !clock.epochHolds()) return undefined;
    const time = stamp - clock.epoch;
    if (time < 0 || time > now + WALL_CLOCK_ERROR) return undefined;
    return Math.max(Math.min(time, now), this.frames.at(this.frames.length - 1)?.time ?? 0);
  }
}
