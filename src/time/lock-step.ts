import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { promiseHooks } from "node:v8";
import type { Backlog } from "../base/backlog.js";
import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { SECOND, type Micros } from "./clock.js";
import type { VirtualClock } from "./virtual-clock.js";

/** Time pauses at this share of a limit, which leaves room for the most that one event can send. */
const HIGH_WATER = 1 / 16;
/** After this many events the event loop gets a turn, so that signals and requests are served. */
const MOST_EVENTS_PER_TURN = 50_000;
/** A client that never stops talking must not hold time for ever. */
const MOST_TURNS_OF_LISTENING = 64;
const STALL_WARNING_MS = 2000;

/** Advances virtual time no faster than clients, and the program's own asynchronous code, take what happens in it. */
export class LockStep {
  /** It is a function because clients come and go. */
  backlogs: () => readonly Backlog[] = () => [];
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  /** So many of the pending advances are by a span. */
  private spans = 0;
  private isClosed = false;
  /** A callback of the program's has run, so its promises must settle before time goes on. */
  private isProgramsTurn = false;
  private isPassingAtOnce = false;

  constructor(
    private readonly clock: VirtualClock,
    private readonly log: Log,
  ) {}

  /** As `advanceInTurn`, but with nobody to wait for, the time has passed when it returns. */
  advance(duration: Micros, signal?: AbortSignal): Promise<void> {
    const { clock } = this;
    if (this.pending === 0 && !this.isClosed && this.backlogs().length === 0) {
      const end = clock.now() + duration;
      if (this.passAtOnce(end)) return Promise.resolve();
      duration = end - clock.now();
    }
    return this.advanceInTurn(duration, signal);
  }

  /**
   * Resolves when all output of that span has left the process. Advances run one after the other. A caller
   * outside the process gives a `signal`. Once that is aborted, time stays where it is.
   */
  advanceInTurn(duration: Micros, signal?: AbortSignal): Promise<void> {
    const { clock } = this;
    this.spans++;
    return this.enqueue(signal, async () => {
      const end = clock.now() + duration;
      while (this.takeTurn(end)) await this.drain(signal);
      // The program's own clients read in that turn what was sent to them. Nobody outside needs it.
      if (!signal) await nextTurn();
      // A connection writes what it has collected once the running event has ended.
      else if (this.hasBacklog()) await new Promise((resolve) => process.nextTick(resolve));
      if (this.hasBacklog()) await this.drain(signal);
    }).finally(() => this.spans--);
  }

  /**
   * Time stops at the event that makes `isDone` true, provided that this event goes through `callBack`.
   * It gives way to any advance by a span, which must end exactly that span after it was asked for.
   */
  async advanceUntil(isDone: () => boolean): Promise<void> {
    while (!isDone())
      await this.enqueue(undefined, async () => {
        for (; !isDone() && this.spans === 0; await this.drain()) this.takeTurn(this.clock.now() + SECOND);
      });
  }

  /** Runs code of the program's own. What that sets off, such as the code behind an `await`, comes before the next deadline. */
  callBack(callback: () => void): void {
    if (!this.isPassingAtOnce) {
      this.isProgramsTurn = true;
      return callback();
    }
    // A program that does not await its advance counts on it being done at once. One that settles a promise here does await it.
    const stopWatching = promiseHooks.onSettled(() => (this.isProgramsTurn = true)) as () => void;
    try {
      callback();
    } finally {
      stopWatching();
    }
  }

  /** Resolves when every pending advance has been given up. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
  }

  /** With nobody to wait for, a short step needs no turn of the event loop. Returns whether it reached the end. */
  private passAtOnce(end: Micros): boolean {
    this.isPassingAtOnce = true;
    try {
      return !this.takeTurn(end);
    } finally {
      this.isPassingAtOnce = false;
    }
  }

  private enqueue(signal: AbortSignal | undefined, pass: () => Promise<void>): Promise<void> {
    this.pending++;
    const done = this.queue
      .then(async () => {
        this.checkWanted(signal);
        await this.hearClients();
        this.checkWanted(signal);
        if (this.hasBacklog()) await this.drain(signal);
        await pass();
      })
      .finally(() => this.pending--);
    this.queue = done.catch(() => {});
    return done;
  }

  /** Returns whether there is more to do. */
  private takeTurn(end: Micros): boolean {
    const backlogs = this.backlogs();
    this.isProgramsTurn = false;
    for (let events = 1; this.clock.step(end); events++)
      if (events === MOST_EVENTS_PER_TURN || this.isProgramsTurn || this.isClosed || backlogs.some(isHigh))
        return true;
    return false;
  }

  /** What a client sent before it asked for time to pass belongs before that time, whichever socket is read first. */
  private async hearClients(): Promise<void> {
    const gather = (): number => this.backlogs().reduce((sum, backlog) => sum + (backlog.gather?.() ?? 1), 0);
    for (
      let [turns, before, heard] = [0, -1, gather()];
      heard !== before && turns < MOST_TURNS_OF_LISTENING;
      turns++
    ) {
      await nextPoll();
      [before, heard] = [heard, gather()];
    }
  }

  private async drain(signal?: AbortSignal): Promise<void> {
    await nextTurn();
    this.checkWanted(signal);
    for (let waitedMs = 0; this.hasBacklog();) {
      if (++waitedMs === STALL_WARNING_MS)
        this.log.warn("time stands still until a client reads what was sent to it");
      await sleep(1);
      this.checkWanted(signal);
    }
  }

  private hasBacklog(): boolean {
    return this.backlogs().some((backlog) => backlog.fill() > 0);
  }

  private checkWanted(signal: AbortSignal | undefined): void {
    if (this.isClosed) throw new UsageError("the simulator was closed before the time had passed");
    if (!signal?.aborted) return;
    this.log.info("an advance was given up, as its caller has gone");
    signal.throwIfAborted();
  }
}

/** It takes two turns, as the first may end before the event loop has looked at its sockets. */
function nextPoll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

function isHigh(backlog: Backlog): boolean {
  return backlog.fill() > HIGH_WATER;
}
