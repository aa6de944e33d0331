/** A script's commands, and the frames between them, as a simulator is told of them. */

export type RowStep = { readonly frame: string } | { readonly command: string };

/** It throws what can be refused at once, and gives a promise where the command has to wait. */
export type Perform = (command: string) => Promise<unknown> | string;

/** Steps of a script that act at one moment, so that no timer's frame comes between them. */
export interface Row {
  readonly steps: readonly RowStep[];
  /** The frames that wait for a timed wire are from before the row, and the script is not to hear them. */
  readonly skipsWaiting: boolean;
}

export interface Refusal {
  /** The index of the step. Those behind it were not played. A store that fails has the index behind the last. */
  readonly step: number;
  readonly message: string;
}

export const PHASES = ["ready", "begin", "end", "refused"] as const;
export type Phase = (typeof PHASES)[number];

export const TOKEN_SIZE = 7;
/** A mark that has not come back within this time is taken to be lost. */
export const MARK_PATIENCE_MS = 10_000;

export function isAdvance(command: string): boolean {
  return /^(node\s+\S+\s+)?advance\b/i.test(command);
}
