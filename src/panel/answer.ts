import { UsageError } from "../base/errors.js";

/** What a line of the command language gets back. It travels as one line of JSON. */
export type Answer = { readonly output: string } | { readonly error: string };

const NO_OUTPUT = '{"output":""}\n';

export function lineOf(answer: Answer): string {
  if ("output" in answer && answer.output === "") return NO_OUTPUT;
  return `${JSON.stringify(answer)}\n`;
}

/** A refusal is an answer too. Any other error is thrown on. */
export function refusalOf(error: unknown): Answer {
  if (error instanceof UsageError) return { error: error.message };
  throw error;
}
