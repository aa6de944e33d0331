import type { Story } from "../controller/story.js";
import type { Step } from "../steps/step.js";
import type { Case } from "../syntax/script.js";

export type Outcome = { readonly story?: Story } & (
  | { readonly status: "passed"; readonly checks: number }
  | { readonly status: "not-run"; readonly reason: string }
  | {
      readonly status: "failed";
      readonly step: Step;
      readonly message: string;
      readonly details: readonly string[];
    }
);

/** A place where cases run. A live case ends early at an `interruption`, and its outcome then means nothing. */
export type TestTarget = (testCase: Case, interruption?: AbortSignal) => Promise<Outcome>;

export function notRun(reason: string): Outcome {
  return { status: "not-run", reason };
}
