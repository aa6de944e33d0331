import type { Pattern } from "../syntax/pattern.js";
import type { Heard, Placed } from "./session.js";

const IDENTIFIER_DIGITS = 3;
/** Another identifier counts for more than any difference in the data. */
const IDENTIFIER_WEIGHT = 200;

/** Looks for one frame among those that pass, and remembers which came nearest. */
export class Search {
  found: Placed | undefined;
  nearest: Placed | undefined;
  private leastDistance = Infinity;

  constructor(readonly pattern: Pattern) {}

  /** Looks at the next frame, and says whether it is the one. */
  endsWith(heard: Heard, place: number): boolean {
    if (this.pattern.matches(heard.text)) {
      this.found = { ...heard, place };
      return true;
    }
    const distance = this.distanceTo(heard.text);
    if (distance < this.leastDistance) [this.nearest, this.leastDistance] = [{ ...heard, place }, distance];
    return false;
  }

  private distanceTo(frame: string): number {
    const { text } = this.pattern;
    const length = text.endsWith("*") ? text.length - 1 : Math.max(text.length, frame.length);
    let distance = 0;
    for (let i = 0; i < length && distance < this.leastDistance; i++)
      if (text[i] !== frame[i] && text[i] !== "?") distance += i < IDENTIFIER_DIGITS ? IDENTIFIER_WEIGHT : 1;
    return distance;
  }
}
