/** The contract of a script's step, by which a bus adds its own. */
import { expected, parseDuration, parseHex } from "../../base/parse.js";
import type { Words } from "../../base/words.js";
import { fromMilliseconds, type Micros } from "../../time/clock.js";
import type { Pattern } from "./pattern.js";
import { isVariableName, variable, type Variables } from "./variables.js";

/** The device has answered, but not as the step expects. */
export class Mismatch extends Error {
  /** Gives the mismatch that a check throws, for a step that tries again. */
  static of(check: () => void): Mismatch | undefined {
    try {
      return void check();
    } catch (error) {
      if (error instanceof Mismatch) return error;
      throw error;
    }
  }
}

/** What a running step may do. A step that does not hold throws a `Mismatch` or a `BusError`. */
export interface StepContext {
  readonly variables: Variables;
  /** How long it waits for a frame, unless it says so itself. */
  readonly timeout: Micros;
  /** Nothing is sent in a recording: there a frame is sought. */
  readonly isLive: boolean;
  /** Sends the request's example, and gives the first frame after it that matches `answer`. */
  exchange(request: Pattern, answer: Pattern, within: Micros): Promise<string>;
}

/** A step that has been read. Its variables get their values only when it runs. */
export interface Action<Context extends StepContext = StepContext> {
  run(context: Context): Promise<void> | void;
  /** It has a time limit of its own, which a recording without stamps cannot judge. */
  readonly measuresTime?: boolean;
  /** It may change a real device for good. */
  readonly changesDevice?: boolean;
  /** It asks less than it could, so a comment behind it may have been meant as this. */
  readonly lacks?: "value" | "pattern";
}

/** It takes the words behind the step's keyword. `known` has the variables so far, and gets the step's own. */
export type StepReader = (words: Words, known: Variables) => Action;

/** A time may be a constant, as in `let $CYCLE = 10ms`. */
export function parseTime(word: string | undefined, known: Variables): Micros {
  const value = isVariableName(word ?? "") ? variable(word ?? "", known).value : word;
  if (typeof value !== "string" && word !== undefined)
    throw expected("a constant that is a time, as in: let $T = 10ms", word);
  return fromMilliseconds(parseDuration(value));
}

/** Takes `aborts CODE` out of the line. An empty list stands for any code; several, because devices differ. */
export function refusalsIn(words: Words): number[] | undefined {
  return words.named("aborts", (word) =>
    word === "any" ? [] : (word ?? "").split("|").map((text) => parseHex(text, 8)),
  );
}

export const isAmong = (code: number | undefined, refusals: readonly number[]): boolean =>
  refusals.length === 0 || refusals.some((each) => each === code);
