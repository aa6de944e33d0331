import { Timer, type Clock, type Micros } from "./clock.js";
import { wait, type Task } from "./task.js";

/** Returns a result for an item that is wanted, and `undefined` for any other. An error is thrown into the waiting task. */
type Pick<Item, Result> = (item: Item) => Result | undefined;

/** Items that come by themselves, such as frames, and for which tasks can wait. */
export class Signal<Item> {
  /** The list is replaced and never changed, so that a listener which is added during an item does not hear it. */
  private listeners: readonly ((item: Item) => void)[] = [];

  constructor(private readonly clock: Clock) {}

  emit(item: Item): void {
    for (const listener of this.listeners) listener(item);
  }

  /** Returns a function that removes the listener. */
  listen(listener: (item: Item) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => void (this.listeners = this.listeners.filter((other) => other !== listener));
  }

  /** Gives `undefined` after `limit`. A request is sent in `prompt`, so that no answer can come too early. */
  first<Result>(limit: Micros, pick: Pick<Item, Result>, prompt?: () => void): Task<Result | undefined> {
    return wait((resume) => {
      const timer = new Timer(this.clock, () => resume({ value: undefined }));
      const stopListening = this.listen((item) => {
        let value;
        try {
          value = pick(item);
        } catch (error) {
          return resume({ error });
        }
        if (value !== undefined) resume({ value });
      });
      timer.startIn(limit);
      try {
        prompt?.();
      } catch (error) {
        resume({ error });
      }
      return () => {
        timer.stop();
        stopListening();
      };
    });
  }

  /** Collects what comes within `time`. It ends early at `most`, so that a flood cannot fill the memory. */
  *collect<Result>(
    time: Micros,
    most: number,
    pick: Pick<Item, Result>,
    prompt?: () => void,
  ): Task<Result[]> {
    const results: Result[] = [];
    const gather = (item: Item): true | undefined => {
      const result = results.length < most ? pick(item) : undefined;
      return (result !== undefined && results.push(result) === most) || undefined;
    };
    yield* this.first(time, gather, prompt);
    return results;
  }
}
