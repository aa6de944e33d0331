import { at, UsageError } from "../../base/errors.js";
import { expected, parseText, toInteger } from "../../base/parse.js";
import { alternatives, isSameName } from "../../base/text.js";

export interface OutputWord {
  readonly name: string;
  /** In bytes. */
  readonly size: number;
}

/** Finds the word that a user has named, and checks that the value fits it. */
export function parseOutput<Word extends OutputWord>(
  words: readonly Word[],
  name: unknown,
  value: unknown,
): { word: Word; bits: bigint } {
  if (words.length === 0) throw new UsageError("this connection has no output words");
  const word = words.find((each) => isSameName(each.name, parseText(name)));
  const choices = alternatives(words.map((each) => `${each.name} (${8 * each.size} bits)`));
  if (!word) throw expected(`the output word ${choices}`, name);
  return at(word.name, () => {
    const [bits, most] = [toInteger(String(value)), 2n ** BigInt(8 * word.size) - 1n];
    if (typeof value === "number" && value > Number.MAX_SAFE_INTEGER && word.size > 6)
      throw new UsageError("a number above 2^53 has lost its low bits; give a bigint");
    if (bits === undefined || bits < 0n || bits > most)
      throw expected(`a whole number from 0 to ${"FF".repeat(word.size)}h`, value);
    return { word, bits };
  });
}
