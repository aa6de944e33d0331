import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import type { Backlog } from "../base/backlog.js";
import type { Micros } from "./clock.js";
import type { VirtualClock } from "./virtual-clock.js";

/** Time pauses at this share of a limit, which leaves room for the most that one event can send. */
const HIGH_WATER = 1 / 16;
/** Then the process looks up, for a signal or a request. */
const MOST_EVENTS_PER_TURN = 50_000;
/** A client that never stops talking must not hold time for ever. */
const MOST_TURNS_OF_LISTENING = 64;
const PATIENCE_MS = 2000;

/** Advances virtual time no faster than the world outside takes what happens in it. */
export class LockStep {
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private isClosed = false;

  /** @param backlogs Gives those of the moment, as clients come and go. */
  constructor(
    private readonly backlogs: () => readonly Backlog[],
    private readonly log: Log,
  ) {}

  /** Ends when all of that span has left the process. One waits for the other. Once `signal` is aborted, time stays where it is. */
  advance(clock: VirtualClock, duration: Micros, signal?: AbortSignal): Promise<void> {
    if (this.pending === 0 && !this.isClosed && this.backlogs().length === 0) {
      // With nobody to wait for, a short step is done at once.
      const end = clock.now() + duration;
      if (!this.takeTurn(clock, end)) return Promise.resolve();
      duration = end - clock.now();
    }
    this.pending++;
    const done = this.queue.then(() => this.pass(clock, duration, signal)).finally(() => this.pending--);
    this.queue = done.catch(() => {});
    return done;
  }

  /** Ends when every advance has been given up. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
  }

  private async pass(clock: VirtualClock, duration: Micros, signal?: AbortSignal): Promise<void> {
    this.checkWanted(signal);
    await this.hearClients();
    await this.drain(signal);
    const end = clock.now() + duration;
    for (let more = true; more; await this.drain(signal)) more = this.takeTurn(clock, end);
  }

  /** Returns whether there is more to do. */
  private takeTurn(clock: VirtualClock, end: Micros): boolean {
    const backlogs = this.backlogs();
    for (let events = 1; clock.step(end); events++)
      if (events === MOST_EVENTS_PER_TURN || this.isClosed || backlogs.some(isHigh)) return true;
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
      // The first may end before the event loop has looked at its sockets.
      await nextTurn();
      await nextTurn();
      [before, heard] = [heard, gather()];
    }
  }

  private async drain(signal?: AbortSignal): Promise<void> {
    await nextTurn();
    this.checkWanted(signal);
    for (let waitedMs = 0; this.backlogs().some((backlog) => backlog.fill() > 0);) {
      if (++waitedMs === PATIENCE_MS)
        this.log.warn("time stands still until a client reads what was sent to it");
      await sleep(1);
      this.checkWanted(signal);
    }
  }

  private checkWanted(signal: AbortSignal | undefined): void {
    if (this.isClosed) throw new UsageError("the simulator was closed before the time had passed");
    if (!signal?.aborted) return;
    this.log.info("an advance was given up, as its caller has gone");
    signal.throwIfAborted();
  }
}

function isHigh(backlog: Backlog): boolean {
  return backlog.fill() > HIGH_WATER;
}
