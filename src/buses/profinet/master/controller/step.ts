import { Truncated } from "../../../../base/byte-reader.js";
import { printable } from "../../../../base/text.js";
import { BusError } from "../../../../fieldbus/master/error.js";
import { MILLISECOND, type Micros } from "../../../../time/clock.js";
import type { Task } from "../../../../time/task.js";

/** One thing that is asked of one device. It gives each way to fail a line that names both. */
export class Step {
  constructor(
    private readonly device: string,
    private readonly name: string,
  ) {}

  error(reason: BusError["reason"], cause: string, code?: number): BusError {
    return new BusError(reason, printable(`${this.device}: ${this.name}: ${cause}`), code);
  }

  silence(time: Micros, what = "no answer"): BusError {
    return this.error("silent", `${what} within ${Math.round(time / MILLISECOND)} ms`);
  }

  decode<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof Truncated ? this.error("nonsense", "its answer is cut off") : error;
    }
  }
}

/** Runs a task that may fail without ending the work. `failed` hears why. */
export function* attempt<T>(task: Task<T>, failed?: (error: BusError) => void): Task<T | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (!(error instanceof BusError)) throw error;
    failed?.(error);
    return undefined;
  }
}
