import type { Pattern } from "../../fieldbus/script/pattern.js";
import { MAIN_WIRE, type Subject } from "../subject.js";
import type { Seen } from "./decoding.js";
import type { Heard, Placed } from "./session.js";

const IDENTIFIER_DIGITS = 3;
/** Another identifier counts for more than any difference in the data. */
const IDENTIFIER_WEIGHT = 200;

/** The frames that a step looks for: by their bytes, or by what they show. */
export interface Sought {
  /** For a message. */
  readonly text: string;
  readonly pattern?: Pattern;
  matches(heard: Heard): boolean;
}

export const isOn = ({ wire = MAIN_WIRE }: Heard, subject: Subject): boolean => wire === subject.wire;

export function framesLike(pattern: Pattern, subject: Subject): Sought {
  return {
    text: "such frame",
    pattern,
    matches: (heard) => isOn(heard, subject) && pattern.matches(heard.text),
  };
}

export function observed(what: string, subject: Subject, test: (seen: Seen) => boolean): Sought {
  return { text: `sign of ${what}`, matches: (heard) => seenIn(heard, subject).some(test) };
}

export function seenIn(heard: Heard, subject: Subject): Seen[] {
  return (isOn(heard, subject) && heard.decoded?.seen.filter(({ node }) => node === subject.address)) || [];
}

/** Looks for one frame among those that pass, and remembers which came nearest. */
export class Search {
  found: Placed | undefined;
  nearest: Placed | undefined;
  private leastDistance = Infinity;

  constructor(readonly sought: Sought) {}

  /** Looks at the next frame, and says whether it is the one. */
  endsWith(heard: Heard, place: number): boolean {
    if (this.sought.matches(heard)) {
      this.found = { ...heard, place };
      return true;
    }
    const { pattern } = this.sought;
    const distance = pattern ? this.distanceTo(heard.text, pattern.text.replace(/\|.*/, "")) : Infinity;
    if (distance < this.leastDistance) [this.nearest, this.leastDistance] = [{ ...heard, place }, distance];
    return false;
  }

  private distanceTo(frame: string, text: string): number {
    const length = text.endsWith("*") ? text.length - 1 : Math.max(text.length, frame.length);
    let distance = 0;
    for (let i = 0; i < length && distance < this.leastDistance; i++)
      if (text[i] !== frame[i] && text[i] !== "?") distance += i < IDENTIFIER_DIGITS ? IDENTIFIER_WEIGHT : 1;
    return distance;
  }
}
