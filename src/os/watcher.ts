import { isMainThread } from "node:worker_threads";
import type { Libc } from "./libc.js";
import { pollInWorker } from "./worker-poll.js";

/** A deadline this near is waited for without a turn of the event loop. In microseconds. */
export const SHORT_WAIT = 2000;
/** After this many rounds the event loop gets its turn, whether it seems to need one or not. */
const MOST_ROUNDS = 16;
const LONGEST_POLLING_MS = (MOST_ROUNDS * SHORT_WAIT) / 1000;
const POLLIN = 1;
const resolved = Promise.resolve();

interface Watched {
  readonly number: number;
  readonly serve: (status: number) => void;
}

/**
 * Serves descriptors when they are readable. As a rule the event loop does the waiting. But its turn takes six
 * system calls, which is most of a short period's cost. So while deadlines follow closely and the loop has
 * nothing to do, this waits in poll(2) itself: on its descriptors, and on the loop's own for everything else.
 */
export class Watcher {
  private static only: Watcher | undefined;
  /** A watched timer is set to expire within `SHORT_WAIT`. */
  deadlineIsNear = false;
  private watched: readonly Watched[] = [];
  /** A `struct pollfd` for each, and a last one for the event loop. */
  private table = new Int32Array(0);
  private turn: NodeJS.Immediate | undefined;
  private roundsLeft = 0;
  private readonly loop: unknown;

  static of(libc: Libc): Watcher {
    return (Watcher.only ??= new Watcher(libc));
  }

  private constructor(private readonly libc: Libc) {
    this.loop = isMainThread ? libc.uv_default_loop?.() : undefined;
  }

  /** `serve` gets a negative status if the descriptor has failed. Keep the returned function, which stops the watch. */
  watch(number: number, serve: (status: number) => void): () => void {
    if (!isMainThread) return pollInWorker(this.libc, number, serve);
    const entry = { number, serve };
    const poll = this.libc.watch(number, { readable: true }, (status) => {
      try {
        serve(status);
      } catch (error) {
        // An error thrown from here would stay pending inside `koffi`.
        setImmediate(() => {
          throw error;
        });
      }
      // `koffi` calls back without Node's knowledge, so promises and `nextTick` would wait for some other event.
      // It runs later in this same turn. With a reference, the loop would count it as work that is waiting.
      this.turn ??= setImmediate(this.startRounds).unref();
    });
    this.list([...this.watched, entry]);
    return () => {
      poll.close();
      this.list(this.watched.filter((other) => other !== entry));
    };
  }

  private list(watched: readonly Watched[]): void {
    const last = this.loop ? this.libc.uv_backend_fd(this.loop) : -1;
    const words = [...watched.map(({ number }) => number), last].flatMap((number) => [number, POLLIN]);
    this.watched = watched;
    this.table = new Int32Array(new ArrayBuffer(4 * words.length));
    this.table.set(words);
  }

  private readonly startRounds = (): void => {
    this.turn = undefined;
    this.roundsLeft = MOST_ROUNDS;
    this.afterPromises();
  };

  private readonly round = (): void => {
    const { table, watched } = this;
    if (!this.mayWait() || this.libc.poll(table, watched.length + 1, LONGEST_POLLING_MS / MOST_ROUNDS) <= 0)
      return;
    let served = false;
    // A failure is left to the event loop, and so is the rest once a descriptor has come or gone.
    for (let i = 0; i < watched.length && watched === this.watched; i++) {
      if ((table[2 * i + 1] ?? 0) >>> 16 !== POLLIN) continue;
      served = true;
      watched[i]?.serve(0);
    }
    if (served) void resolved.then(this.afterPromises);
  };

  /** Ticks and promises run in turns, so each round lets both catch up. */
  private readonly afterPromises = (): void => {
    if (this.deadlineIsNear) process.nextTick(this.round);
  };

  /** The loop's timeout is 0 while it has work, and else the time to its next timer, or -1. */
  private mayWait(): boolean {
    if (!this.loop || this.roundsLeft-- === 0) return false;
    const timeout = this.libc.uv_backend_timeout(this.loop);
    return timeout < 0 || timeout > LONGEST_POLLING_MS;
  }
}
