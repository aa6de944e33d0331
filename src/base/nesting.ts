import { UsageError } from "./errors.js";

/** This is far more than any input needs, and far less than would overflow the stack. */
export const DEEPEST_NESTING = 32;
export const TOO_DEEP = `it is nested too deeply; the limit is ${DEEPEST_NESTING} levels`;

/** Refuses lists and maps that lie too deep in each other, and so also one that holds itself. */
export function checkNesting(value: unknown, depth = 1): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > DEEPEST_NESTING) throw new UsageError(TOO_DEEP);
  for (const part of Object.values(value)) checkNesting(part, depth + 1);
}
