import type { Task } from "../../time/task.js";

/** The other end of a bus has let a master down. The message is one line, and names the device and the cause. */
export class BusError extends Error {
  override readonly name = "BusError";

  /**
   * @param reason `busy` means that another master is at work, or that an address is in use.
   * @param code The bus's own number for a refusal, such as an SDO abort code.
   */
  constructor(
    readonly reason: "silent" | "refused" | "nonsense" | "busy",
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

export const isRefusal = (error: unknown): error is BusError =>
  error instanceof BusError && error.reason === "refused";

/** Gives `undefined` for a refusal, as a device need not offer every service. */
export function* unlessRefused<T>(task: Task<T>): Task<T | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
