/** What all forms of the report say of a run. */
import { plural, printable } from "../../base/text.js";
import { MILLISECOND } from "../../time/clock.js";
import type { Outcome } from "../runner/outcome.js";
import { placeOf } from "../syntax/lines.js";
import type { Case } from "../syntax/script.js";

export interface Result {
  readonly testCase: Case;
  readonly outcome: Outcome;
  readonly seconds: number;
}

export const LABELS = { passed: "ok", failed: "FAILED", "not-run": "not run" };

/** A run succeeds if nothing failed and something was checked. */
export function summarise(results: readonly Result[]): { readonly text: string; readonly success: boolean } {
  const checks = results.reduce(
    (sum, { outcome }) => sum + (outcome.status === "passed" ? outcome.checks : 0),
    0,
  );
  const failed = count(results, "failed");
  const text = `${count(results, "passed")} passed (${plural(checks, "check")}), ${failed} failed, ${count(results, "not-run")} not run`;
  return {
    text: checks === 0 && failed === 0 ? `${text}; nothing was checked, so the run fails` : text,
    success: failed === 0 && checks > 0,
  };
}

export function failureLines({ step, message, details }: Outcome & { status: "failed" }): string[] {
  return [`${placeOf(step)}: ${step.text}`, message, ...details].map(printable);
}

/** How long the steps about the controller took. */
export function timingsOf({ story }: Outcome): string {
  return (story?.timings ?? [])
    .map(({ what, took }) => `${what} after ${Math.round(took / MILLISECOND)} ms`)
    .join(", ");
}

export function count(results: readonly Result[], status: Outcome["status"]): number {
  return results.filter(({ outcome }) => outcome.status === status).length;
}
