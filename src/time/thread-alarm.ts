import { Worker, type MessagePort } from "node:worker_threads";
import { clamp } from "../base/math.js";
import type { Alarm } from "./alarm.js";
import { monotonicMicros } from "./monotonic.js";

/** Node's own timers take no longer timeout. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Times are in monotonic microseconds. */
interface Shared {
  /** Counts the changes of `deadline`. The thread sleeps on it. */
  readonly version: Int32Array;
  readonly deadline: Float64Array;
  /** The thread will next look at the deadline at this time, unless it is notified. */
  readonly wakesAt: Float64Array;
}

/** Where there is no kernel timer to be had, a second thread does the sleeping. The event loop stays free, and nothing spins. */
export class ThreadAlarm implements Alarm {
  private readonly shared: Shared = {
    version: new Int32Array(new SharedArrayBuffer(4)),
    deadline: new Float64Array(new SharedArrayBuffer(8)),
    wakesAt: new Float64Array(new SharedArrayBuffer(8)),
  };
  private readonly thread: Worker;
  private threadRuns = false;
  /** Node's own timers are a millisecond or two off. They serve while the thread starts, or if it cannot. */
  private timeout: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly ring: () => void) {
    const program = `(${sleepUntilDeadlines.toString()})(require("node:worker_threads"))`;
    const heard = (runs: boolean): void => {
      this.threadRuns = runs;
      if (!this.closed) ring();
    };
    this.thread = new Worker(program, { eval: true, execArgv: [], workerData: this.shared })
      .on("message", () => heard(true))
      .on("error", () => heard(false));
  }

  set(deadline: number): void {
    if (this.closed) return;
    clearTimeout(this.timeout);
    if (!this.threadRuns) {
      const delayMs = (deadline - monotonicMicros()) / 1000;
      this.timeout = setTimeout(this.ring, clamp(delayMs, 0, LONGEST_TIMEOUT_MS));
      return;
    }
    const { shared } = this;
    shared.deadline[0] = deadline;
    Atomics.add(shared.version, 0, 1);
    if (deadline < (shared.wakesAt[0] ?? 0)) Atomics.notify(shared.version, 0);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timeout);
    void this.thread.terminate();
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
  const { version, deadline, wakesAt } = workerData;
  let [rungVersion, rungDeadline] = [-1, 0];
  for (;;) {
    const seen = Atomics.load(version, 0);
    const [seconds, nanoseconds] = process.hrtime();
    const now = seconds * 1e6 + nanoseconds / 1e3;
    let until = seen === rungVersion ? Infinity : (deadline[0] ?? 0);
    if (until <= now) {
      parentPort.postMessage(0);
      // The next deadline is most likely one period later. If so, the thread needs no notification.
      [rungVersion, rungDeadline, until] = [seen, until, 2 * until - rungDeadline];
    }
    wakesAt[0] = until;
    Atomics.wait(version, 0, seen, (until - now) / 1e3);
  }
}
