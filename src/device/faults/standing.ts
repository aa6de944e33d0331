import type { Log } from "../../base/log.js";
import { fromMilliseconds, Timer, type Clock, type Micros } from "../../time/clock.js";
import type { FaultDetail, FaultLimits } from "../api.js";
import type { Effect, Pass } from "./effect.js";

export interface Injection extends Omit<FaultLimits, "chance">, Omit<FaultDetail, "strikes"> {
  /** Its place in its bus's table, which lists the device's faults before those of the cable. */
  readonly rank: number;
  /** For a fault that has a chance: whether it strikes the next frame. */
  readonly draw?: () => boolean;
  /** Hears of its start and its end, before the device shows either. */
  readonly report: (isStart: boolean, strikes: number) => void;
}

interface Standing<Frame, Traffic> extends Injection {
  readonly effect: Effect<Frame, Traffic>;
  readonly expiry: Timer;
  strikes: number;
  ended: boolean;
}

/** This allows four frames each millisecond during the longest delay of one fault. */
const MOST_DELAYED_FRAMES = 250_000;

/** The faults of one device. Its frames pass through them, so that the protocol code knows nothing of faults. */
export class StandingFaults<Frame, Traffic> {
  /** Those of all faults so far, also of the ones that have ended. */
  strikes = 0;
  // The lists are replaced, never changed, so that a fault can end while a frame passes.
  private faults: readonly Standing<Frame, Traffic>[] = [];
  /** These faults see incoming frames: the device's before the cable's, and the newest first among equals. */
  private incoming: typeof this.faults = [];
  /** These faults see outgoing frames, oldest first. */
  private outgoing: typeof this.faults = [];
  private readonly delayed = new Set<Timer>();

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly transmit: (frame: Frame, traffic: Traffic) => void,
  ) {}

  get names(): string[] {
    return this.faults.map(({ name }) => name);
  }

  get details(): FaultDetail[] {
    return this.faults.map(({ name, words, strikes }) => ({ name, words, strikes }));
  }

  inject(injection: Injection, effect: Effect<Frame, Traffic>): void {
    const { forMs, draw } = injection;
    const expiry = new Timer(this.clock, () => this.end(fault));
    const fault: Standing<Frame, Traffic> = {
      ...injection,
      effect,
      expiry,
      strikes: 0,
      ended: false,
    };
    if (forMs !== undefined) expiry.startIn(fromMilliseconds(forMs));
    this.arrange([...this.faults, fault]);
    fault.report(true, 0);
    effect.begin?.(() => this.struck(fault), draw === undefined);
  }

  /** Without a name it clears all. The cable's faults end first, so that the end of the others can be heard. */
  clear(name?: string): void {
    const ending = this.faults.filter((fault) => name === undefined || fault.name === name);
    for (const fault of ending.sort((a, b) => b.rank - a.rank)) this.end(fault);
  }

  /** Whether a frame reaches the node. */
  admits(frame: Frame): boolean {
    for (const fault of this.incoming) {
      if (fault.draw?.() === false || !fault.effect.incoming?.(frame)) continue;
      this.struck(fault);
      return false;
    }
    return true;
  }

  send(frame: Frame, traffic: Traffic, delay: Micros = 0): void {
    if (delay > 0) this.later(delay, () => this.send(frame, traffic));
    else this.pass(frame, traffic, this.outgoing, 0);
  }

  /** Like a delayed frame, the action is lost with the power. */
  later(delay: Micros, action: () => void): void {
    if (this.delayed.size >= MOST_DELAYED_FRAMES)
      return this.log.warn("too many frames are delayed, and more are lost", { limit: MOST_DELAYED_FRAMES });
    const timer = new Timer(this.clock, () => {
      this.delayed.delete(timer);
      action();
    });
    this.delayed.add(timer);
    timer.startIn(delay);
  }

  discardUnsent(): void {
    for (const timer of this.delayed) timer.stop();
    this.delayed.clear();
    for (const { effect } of this.faults) effect.forgetFrames?.();
  }

  private arrange(faults: typeof this.faults): void {
    const oldest = new Map(faults.toReversed().map((fault) => [fault.name, fault]));
    this.faults = faults;
    this.incoming = faults
      .filter(({ effect }) => effect.incoming !== undefined)
      .reverse()
      .sort((a, b) => a.rank - b.rank);
    this.outgoing = faults.filter(
      (fault) => fault.effect.outgoing && (!fault.effect.actsOnce || oldest.get(fault.name) === fault),
    );
  }

  /** Takes a frame through the faults from `next` on, and onto the bus. */
  private pass(frame: Frame, traffic: Traffic, chain: typeof this.faults, next: number): void {
    const fault = chain[next];
    if (!fault) return this.transmit(frame, traffic);
    const passOn = (passed: Frame, delay?: Micros): void => {
      if (delay) this.later(delay, () => passOn(passed));
      else this.pass(passed, traffic, chain, next + 1);
    };
    if (fault.ended) passOn(frame);
    else if (fault.draw) this.passByChance(fault, frame, traffic, passOn);
    else if (fault.effect.outgoing?.(frame, traffic, passOn)) this.struck(fault);
  }

  /** The effect sees the frames that are spared too, as it may be following a transfer or counting. */
  private passByChance(
    fault: Standing<Frame, Traffic>,
    frame: Frame,
    traffic: Traffic,
    pass: Pass<Frame>,
  ): void {
    const altered: Parameters<Pass<Frame>>[] = [];
    const wouldStrike = fault.effect.outgoing?.(frame, traffic, (...passed) => altered.push(passed));
    if (!wouldStrike || !fault.draw?.()) return pass(frame);
    for (const passed of altered) pass(...passed);
    this.struck(fault);
  }

  private struck(fault: Standing<Frame, Traffic>): void {
    this.strikes++;
    if (++fault.strikes === fault.count) this.end(fault);
  }

  private end(fault: Standing<Frame, Traffic>): void {
    if (fault.ended) return;
    fault.ended = true;
    this.arrange(this.faults.filter((other) => other !== fault));
    fault.expiry.stop();
    fault.report(false, fault.strikes);
    fault.effect.end?.();
  }
}
