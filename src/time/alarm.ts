import { Worker, type MessagePort } from "node:worker_threads";

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** Node's own timers do for all but the end of a wait. They can be a millisecond or two off. */
const PRECISE_WITHIN_MS = 3;

interface Shared {
  /** Counts the changes of `deadline`. The thread sleeps on it. */
  readonly version: Int32Array;
  /** In monotonic microseconds. */
  readonly deadline: Float64Array;
}

/**
 * Wakes the event loop at a time, to within microseconds. It may ring early; the caller looks at the clock.
 * A second thread does the precise sleeping, so the event loop stays free to answer frames, and nothing spins.
 */
export class Alarm {
  private readonly shared: Shared = {
    version: new Int32Array(new SharedArrayBuffer(4)),
    deadline: new Float64Array(new SharedArrayBuffer(8)),
  };
  private timeout: NodeJS.Timeout | undefined;
  private readonly thread: Worker;
  private threadReady = false;
  private closed = false;

  constructor(private readonly ring: () => void) {
    this.thread = this.startThread();
  }

  /** Both are in microseconds: `deadline` on the monotonic scale, and `delay` from now until then. */
  set(deadline: number, delay: number): void {
    if (this.closed) return;
    clearTimeout(this.timeout);
    const delayMs = delay / 1000;
    if (delayMs > 2 * PRECISE_WITHIN_MS) {
      this.timeout = setTimeout(this.ring, Math.min(delayMs - PRECISE_WITHIN_MS, LONGEST_TIMEOUT_MS));
    } else if (delay <= 0) {
      setImmediate(this.ringIfOpen);
    } else if (this.threadReady) {
      this.shared.deadline[0] = deadline;
      Atomics.add(this.shared.version, 0, 1);
      Atomics.notify(this.shared.version, 0);
    } else {
      this.timeout = setTimeout(this.ring, delayMs);
    }
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timeout);
    void this.thread.terminate();
  }

  private readonly ringIfOpen = (): void => {
    if (!this.closed) this.ring();
  };

  private startThread(): Worker {
    const program = `(${sleepUntilDeadlines.toString()})(require("node:worker_threads"))`;
    return new Worker(program, { eval: true, execArgv: [], workerData: this.shared })
      .once("message", () => (this.threadReady = true))
      .on("message", this.ringIfOpen)
      .on("error", () => {
        this.threadReady = false; // Node's own timers are less exact, but they work.
        this.ringIfOpen();
      });
  }
}

/** The whole program of the thread. It is sent there as text, so it can use nothing else of this module. */
function sleepUntilDeadlines({
  parentPort,
  workerData,
}: {
  parentPort: MessagePort;
  workerData: Shared;
}): void {
  const { version, deadline } = workerData;
  for (;;) {
    const seen = Atomics.load(version, 0);
    const [seconds, nanoseconds] = process.hrtime();
    const leftMs = ((deadline[0] ?? 0) + 1 - seconds * 1e6 - nanoseconds / 1e3) / 1e3;
    if (leftMs > 0 && Atomics.wait(version, 0, seen, leftMs) !== "timed-out") continue;
    parentPort.postMessage(0);
    Atomics.wait(version, 0, seen);
  }
}
