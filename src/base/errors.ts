/** A mistake in what the user gave us. The message names the cause and the remedy, and is all they see. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** Runs `action`, and prefixes any `UsageError` from it with the place that it concerns. */
export function at<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UsageError
      ? new UsageError(`${place}: ${error.message}`, { cause: error })
      : error;
  }
}

/** The message without the places that `at` has put before it. */
export function bareMessage(error: UsageError): string {
  return error.cause instanceof UsageError ? bareMessage(error.cause) : error.message;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's name for an error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Does what `at` does, for a promise. */
export function atLater<T>(place: string, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) =>
    at(place, () => {
      throw error;
    }),
  );
}
