import { all, wait, type Task } from "./task.js";

/** Lets one task run at a time, in the order in which they came. */
export class Mutex {
  /** The first entry holds the lock. */
  private readonly queue: { wake?: () => void }[] = [];

  *run<T>(task: Task<T>): Task<T> {
    const place: { wake?: () => void } = {};
    try {
      if (this.queue.push(place) > 1)
        yield* wait<void>((resume) => {
          place.wake = () => resume({ value: undefined });
          return () => (place.wake = undefined);
        });
      return yield* task;
    } finally {
      this.queue.splice(this.queue.indexOf(place), 1);
      this.queue[0]?.wake?.();
    }
  }

  /** Ends when all tasks that have come so far have. */
  idle(): Task<unknown> {
    return this.run(all([]));
  }
}
