import type { Clock } from "./clock.js";
import type { LockStep } from "./lock-step.js";
import { RunningTask, type Task } from "./task.js";

/** Runs tasks for callers that wait for promises. */
export class TaskRunner {
  private readonly rejections = new Set<(error: Error) => void>();
  private closedWith: Error | undefined;

  /** @param lockStep It is given only with a virtual clock. */
  constructor(
    private readonly clock: Clock,
    private readonly lockStep?: LockStep,
  ) {}

  /** Once `signal` is aborted, its reason is thrown into the task. The promise settles when the task has tidied up. */
  run<T>(task: Task<T>, signal?: AbortSignal, onEnd?: () => void): Promise<T> {
    const { clock } = this;
    return new Promise((resolve, reject: (error: Error) => void) => {
      if (this.closedWith) throw this.closedWith;
      signal?.throwIfAborted();
      let running: RunningTask<T> | undefined;
      const abort = (): void => clock.atomically(() => running?.abort(signal?.reason));
      signal?.addEventListener("abort", abort);
      this.rejections.add(reject);
      clock.atomically(() => {
        running = new RunningTask(task, (outcome) => {
          signal?.removeEventListener("abort", abort);
          this.rejections.delete(reject);
          onEnd?.();
          this.callBack(() => ("error" in outcome ? reject(outcome.error as Error) : resolve(outcome.value)));
        });
      });
    });
  }

  /** Runs a task, and advances virtual time for as long as that needs. */
  complete<T>(task: Task<T>): Promise<T> {
    let hasEnded = false;
    const result = this.run(task, undefined, () => (hasEnded = true));
    if (!hasEnded) this.lockStep?.advanceUntil(() => hasEnded).catch((error: Error) => this.rejectAll(error));
    return result;
  }

  /** Tells the program of an event. On virtual time, what that sets off comes before the next deadline. */
  callBack(callback: () => void): void {
    if (this.lockStep) this.lockStep.callBack(callback);
    else callback();
  }

  /** Rejects all running tasks, because no deadline will be served any more. */
  close(error: Error): void {
    this.closedWith = error;
    this.rejectAll(error);
  }

  private rejectAll(error: Error): void {
    for (const reject of this.rejections) reject(error);
    this.rejections.clear();
  }
}
