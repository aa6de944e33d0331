import type { Findings } from "../../../fieldbus/tracing/findings.js";

/** Follows the handshakes of one profile in a device's words. */
export interface ProfileWatch {
  /** Gives the position, if the word has one that is not marked as invalid. `outputs` is what it answers. */
  inputs(word: number, outputs: number | undefined): number | undefined;
  outputs?(word: number, before: number | undefined): void;
  /** The ring was broken, or the trace lacks frames, so a handshake that was under way is over. */
  reset?(): void;
  finish?(): void;
}

/** The error that a device's IN word shows. There is one at a time. */
export class StandingError {
  private error: { readonly code: number; readonly text: string } | undefined;

  constructor(
    private readonly node: number,
    private readonly findings: Findings,
  ) {}

  get stands(): boolean {
    return this.error !== undefined;
  }

  set(error: StandingError["error"]): void {
    const { node, findings, error: before } = this;
    if (error?.code === before?.code) return;
    if (before) findings.observe({ node, kind: "alarm", appears: false, ...before });
    if (error) findings.observe({ node, kind: "alarm", appears: true, ...error });
    this.error = error;
  }
}
