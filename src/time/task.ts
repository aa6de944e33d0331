/**
 * A task is a procedure that waits for frames and deadlines, written as a generator: `yield*` stands where `await` would.
 * Unlike a promise, it goes on within the very event that it waited for. So it needs no event loop, keeps up with a
 * synchronous `advance`, and gives the same frames at the same times in every run.
 */
import { Timer, type Clock, type Micros } from "./clock.js";

export type Outcome<T> = { readonly value: T } | { readonly error: unknown };
/** Begins a wait, and returns a function that cancels it. That function is called however the wait ends. */
type Wait<T = unknown> = (resume: (outcome: Outcome<T>) => void) => () => void;
export type Task<T = void> = Generator<Wait, T, unknown>;

export function* wait<T>(begin: Wait<T>): Task<T> {
  return (yield begin) as T;
}

export function sleep(clock: Clock, time: Micros): Task {
  return wait((resume) => {
    const timer = new Timer(clock, () => resume({ value: undefined }));
    timer.startIn(time);
    return () => timer.stop();
  });
}

/** Runs the tasks side by side. It ends when all have, with the error of the first that failed. */
export function* all<T>(tasks: readonly Task<T>[]): Task<T[]> {
  const outcomes: Outcome<T>[] = [];
  let left = tasks.length;
  if (left > 0)
    yield* wait<void>((resume) => {
      const running = tasks.map(
        (task, index) =>
          new RunningTask(task, (outcome) => {
            outcomes[index] = outcome;
            if (--left === 0) resume({ value: undefined });
          }),
      );
      return () => running.forEach((each) => each.abort());
    });
  return outcomes.map(valueOf);
}

/** For steps that must not be left half done. An abort is thrown only once the task has ended. */
export function* uninterrupted<T>(task: Task<T>): Task<T> {
  let outcome: Outcome<T> | undefined;
  let abort: Outcome<T> | undefined;
  let wake = (): void => {};
  new RunningTask(task, (result) => {
    outcome = result;
    wake();
  });
  while (!outcome) {
    try {
      yield* wait<void>((resume) => {
        wake = () => resume({ value: undefined });
        return () => {};
      });
    } catch (error) {
      abort = { error };
    }
  }
  return valueOf(abort ?? outcome);
}

export function valueOf<T>(outcome: Outcome<T>): T {
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}

/** This is thrown into a task whose caller has gone. */
export class Aborted extends Error {
  override readonly name = "Aborted";
}

/** Runs a task from its construction on. `done` hears how it ended, which may be before the constructor returns. */
export class RunningTask<T> {
  private next: Outcome<unknown> | undefined;
  private stopWaiting = (): void => {};
  private isStepping = false;
  private hasEnded = false;

  constructor(
    private readonly task: Task<T>,
    private readonly done: (outcome: Outcome<T>) => void,
  ) {
    this.resume({ value: undefined });
  }

  /** Throws `error` where the task waits. It may still wait in a `finally` block, to tidy up. */
  abort(error?: unknown): void {
    if (!this.hasEnded) this.resume({ error: error ?? new Aborted("the task was aborted") });
  }

  /** A wait that ends while it begins is taken up in this loop, so the stack does not grow. */
  private resume(outcome: Outcome<unknown>): void {
    if (!this.next || "error" in outcome) this.next = outcome;
    if (this.isStepping) return;
    this.isStepping = true;
    let result: Outcome<T> | undefined;
    while (this.next && !result) result = this.step(this.next);
    this.isStepping = false;
    this.hasEnded = result !== undefined;
    if (result) this.done(result);
  }

  /** Runs up to the next wait. Returns the result if there is none. */
  private step(outcome: Outcome<unknown>): Outcome<T> | undefined {
    this.stopWaiting();
    this.next = undefined;
    try {
      const step = "error" in outcome ? this.task.throw(outcome.error) : this.task.next(outcome.value);
      if (step.done) return { value: step.value };
      this.begin(step.value);
      return undefined;
    } catch (error) {
      return { error };
    }
  }

  private begin(wait: Wait): void {
    let isCurrent = true;
    let stop = (): void => {};
    this.stopWaiting = () => {
      isCurrent = false;
      stop();
    };
    const resume = (outcome: Outcome<unknown>): void => {
      if (!isCurrent) return;
      isCurrent = false;
      this.resume(outcome);
    };
    try {
      stop = wait(resume);
    } catch (error) {
      resume({ error });
    }
  }
}
