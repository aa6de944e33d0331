import { expected, toDecimal } from "../../base/parse.js";
import { mix } from "../../mechanics/noise.js";

/** Takes a percentage such as `25%`, or a caller's number from 0 to 1, and gives the latter. */
export function parseChance(value: unknown): number {
  if (typeof value === "number") {
    if (value >= 0 && value <= 1) return value;
    throw expected('a number from 0 to 1, or a text such as "25%"', value);
  }
  const percent =
    typeof value === "string" && value.endsWith("%") ? toDecimal(value.slice(0, -1)) : undefined;
  if (percent !== undefined && percent >= 0 && percent <= 100) return percent / 100;
  throw expected("a percentage from 0% to 100%", value);
}

/** Each fault draws from a series of its own, so that no other fault or node changes which frames it strikes. */
export class Chances {
  /** How many faults of each name have had a chance. */
  private readonly begun = new Map<string, number>();

  constructor(private readonly seed: number) {}

  /** Returns a function that says for one frame after another whether it is struck. */
  series(name: string, chance: number): () => boolean {
    const ordinal = this.begun.get(name) ?? 0;
    this.begun.set(name, ordinal + 1);
    const named = [...name].reduce((hash, letter) => mix(hash ^ letter.charCodeAt(0)), this.seed);
    const seed = mix(named ^ ordinal);
    let drawn = 0;
    return () => (mix(seed ^ mix(drawn++)) >>> 0) / 2 ** 32 < chance;
  }
}
