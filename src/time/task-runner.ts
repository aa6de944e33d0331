import type { Clock } from "./clock.js";
import type { LockStep } from "./lock-step.js";
import { RunningTask, type Task } from "./task.js";

/** Runs tasks for callers that wait for promises. */
export class TaskRunner {
  private readonly rejections = new Set<(error: Error) => void>();
  private closedWith: Error | undefined;

  /** @param lockStep That of a virtual clock. */
  constructor(
    private readonly clock: Clock,
    private readonly lockStep?: LockStep,
  ) {}

  /** Once `signal` is aborted, the task is thrown its reason. It ends when the task has tidied up. */
  run<T>(task: Task<T>, signal?: AbortSignal, onEnd?: () => void): Promise<T> {
    const { clock } = this;
    return new Promise((resolve, reject) => {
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

  /** The same, and virtual time passes for as long as the task needs. */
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

  /** No deadline will be served any more, so nobody is left to wait for one. */
  close(error: Error): void {
    this.closedWith = error;
    this.rejectAll(error);
  }

  private rejectAll(error: Error): void {
    for (const reject of this.rejections) reject(error);
    this.rejections.clear();
  }
}
