import { expected } from "../../base/parse.js";
import type { Words } from "../../base/words.js";
import { parseTime } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Micros } from "../../time/clock.js";
import { formatTime, StepFailure } from "../runner/failure.js";
import type { Placed } from "../runner/session.js";

/** When something is to happen, counted from the moment that the script has reached. */
export interface Window {
  readonly earliest: Micros;
  readonly latest: Micros;
}

/** Takes `within 110ms` or `within 90ms..110ms` out of the line. */
export function windowIn(words: Words, known: Variables): Window | undefined {
  return words.named("within", (word) => {
    const times = (word?.split("..") ?? [word]).map((bound) => parseTime(bound, known));
    const [earliest = 0, latest = 0] = times.length === 1 ? [0, ...times] : times;
    if (times.length > 2 || earliest > latest)
      throw expected("a time, or a window such as 90ms..110ms", word);
    return { earliest, latest };
  });
}

/** Without either, the next cycle decides. */
export interface Timing {
  /** It must come to hold in this time. */
  readonly window: Window | undefined;
  /** It must then hold in every cycle for so long. */
  readonly duration: Micros | undefined;
}

export function timingIn(words: Words, known: Variables): Timing {
  return { window: windowIn(words, known), duration: words.named("for", (word) => parseTime(word, known)) };
}

export function checkNotEarly(window: Window | undefined, took: Micros, offendingFrame?: Placed): void {
  if (window && window.earliest > Math.max(took, 0))
    throw new StepFailure(
      `it came after ${formatTime(Math.max(took, 0))}, and the window opens at ${formatTime(window.earliest)}`,
      { offendingFrame, differs: true },
    );
}
