import { hex } from "../../../base/hex.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { anotherMaster } from "../../../fieldbus/master/master.js";
import { MILLISECOND } from "../../../time/clock.js";
import { sleep, uninterrupted, type Task } from "../../../time/task.js";
import type { RemoteCoupler, Slot } from "./coupler.js";

/** A cycle of a full ring takes about so long. */
export const POLL_INTERVAL = 2 * MILLISECOND;

export const tellWord = (word: number): string => `${hex(word, 8)}h`;

type Condition = (inputs: number) => boolean;

/** One use of a device's OUT words, from finding them at rest to putting them back. */
export class Handshake {
  /** The latest IN word. */
  inputs = 0;
  /** What OUT holds if nobody else writes. There are two while a write is not confirmed. */
  private ours: number[];

  private constructor(
    private readonly coupler: RemoteCoupler,
    private readonly slot: Slot,
    found: number,
  ) {
    this.ours = [found];
  }

  /** @param manual An OUT word that our own user has left standing. It is no sign of another master, and is not put back. */
  static *run<T>(
    coupler: RemoteCoupler,
    slot: Slot,
    profile: { isCommand(outputs: number): boolean },
    steps: (handshake: Handshake) => Task<T>,
    manual?: number,
  ): Task<T> {
    const { listensFirst, log } = coupler.context;
    yield* coupler.checkLayout(slot);
    const found = yield* coupler.outputs(slot);
    if (found !== manual && profile.isCommand(found)) {
      if (listensFirst) throw anotherMaster(`OUT stands at ${tellWord(found)}, in the middle of a handshake`);
      log.warn("another master's handshake is broken off", { cause: `OUT stood at ${tellWord(found)}` });
    }
    // A command that was put back would be carried out again.
    const rest = found === manual || profile.isCommand(found) ? 0 : found;
    const handshake = new Handshake(coupler, slot, found);
    let result: T;
    try {
      result = yield* steps(handshake);
    } catch (error) {
      yield* uninterrupted(handshake.putBackAfterFailure(rest));
      throw error;
    }
    yield* uninterrupted(handshake.putBack(rest));
    return result;
  }

  /** The device is being sent this OUT word. */
  get outputs(): number {
    return this.ours[0] ?? 0;
  }

  /** Sends an OUT word that has no answer, and gives it a cycle of its own. */
  *prepare(outputs: number): Task {
    yield* this.send(outputs);
    yield* sleep(this.coupler.context.clock, POLL_INTERVAL);
    yield* this.checkUndisturbed();
  }

  /** Sends an OUT word, and gives the IN word that answers it. `what` completes "no answer to". */
  *step(outputs: number, what: string, isAnswer: Condition): Task<number> {
    if (yield* this.attempt(outputs, isAnswer)) return this.inputs;
    const limit = this.coupler.context.timeLimit() / MILLISECOND;
    throw new BusError(
      "silent",
      `no answer to ${what} within ${limit} ms; OUT is ${tellWord(outputs)}, and IN ${tellWord(this.inputs)}`,
    );
  }

  /** Whether the answer comes within the second that the manual allows, 2.4.3.2. */
  *attempt(outputs: number, isAnswer: Condition): Task<boolean> {
    const { coupler, slot } = this;
    const { context } = coupler;
    if (outputs !== this.outputs) yield* this.send(outputs);
    else this.inputs = yield* coupler.inputs(slot);
    const deadline = context.clock.now() + context.timeLimit();
    // The last look begins after the deadline, so that a stall of this process is not the device's fault.
    for (let isLast = false, looks = 0; ; looks++) {
      yield* this.checkUndisturbed();
      if (isAnswer(this.inputs)) return true;
      if (isLast) return false;
      if (looks > 0) yield* sleep(context.clock, POLL_INTERVAL);
      isLast = context.clock.now() > deadline;
      this.inputs = yield* coupler.inputs(slot);
    }
  }

  private *send(outputs: number): Task {
    this.ours.push(outputs);
    this.inputs = yield* this.coupler.exchange(this.slot, outputs);
    this.ours = [outputs];
  }

  /** A break of the ring clears OUT too, so that is asked for in between. */
  private *checkUndisturbed(): Task {
    const outputs = yield* this.coupler.outputs(this.slot);
    yield* this.coupler.checkRunning();
    if (!this.ours.includes(outputs))
      throw new BusError(
        "busy",
        `another master is at work: OUT has changed to ${tellWord(outputs)} during a handshake`,
      );
  }

  /** What another master has written meanwhile stays. */
  private *putBack(rest: number): Task {
    if (this.ours.every((word) => word === rest)) return;
    const outputs = yield* this.coupler.outputs(this.slot);
    if (outputs !== rest && this.ours.includes(outputs)) yield* this.send(rest);
  }

  /** The first failure is the one to report. */
  private *putBackAfterFailure(rest: number): Task {
    try {
      yield* this.putBack(rest);
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      this.coupler.context.log.warn("the OUT words could not be put back", { place: this.slot.place });
    }
  }
}
