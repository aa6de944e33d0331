import { MILLISECOND, type Micros } from "../../time/clock.js";
import type { Sought } from "./search.js";
import type { Placed } from "./session.js";

/** A step did not hold, or nothing shows that it did. */
export class StepFailure extends Error {
  constructor(
    message: string,
    readonly evidence: {
      /** What was waited for, and the place where the search ended. */
      readonly wanted?: { readonly sought: Sought; readonly to: number };
      /** The frame that is wrong, or that came nearest. */
      readonly offendingFrame?: Placed;
      /** The device has spoken, but not as the step expects. */
      readonly differs?: boolean;
      /** No later start in a recording could do better. */
      readonly final?: boolean;
      /** The recording ends too soon. */
      readonly cutShort?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** It has turned out that the case cannot tell a sound controller from another. */
export class NoEvidence extends Error {}

export const STALLED = "the test was held up, and this connection does not say when a frame came";

export function formatTime(time: Micros): string {
  return `${Number((time / MILLISECOND).toFixed(3))} ms`;
}
