/** What the user has said of the file's texts with `--bind`. */
import { at, UsageError } from "../../../../base/errors.js";
import { parseChoice } from "../../../../base/parse.js";
import { quote } from "../../../../base/text.js";
import { parseBinding } from "../../../../device/recognition.js";

/** A text without its letter case, its accents and its punctuation. */
export const wordsOf = (text: string): string =>
  text
    .toLowerCase()
    .replaceAll("ß", "ss")
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

export class Bindings {
  private readonly byWords = new Map<string, ReturnType<typeof parseBinding>>();
  private readonly used = new Set<string>();

  constructor(given: readonly string[] = []) {
    for (const binding of at("bind", () => given.map(parseBinding)))
      this.byWords.set(wordsOf(binding.item), binding);
  }

  get isEmpty(): boolean {
    return this.byWords.size === 0;
  }

  targetOf<Target extends string>(text: string, targets: readonly Target[]): Target | undefined {
    const words = wordsOf(text);
    const binding = this.byWords.get(words);
    if (!binding) return undefined;
    this.used.add(words);
    return at(`bind ${quote(binding.item)}`, () => parseChoice(binding.target, targets));
  }

  checkAllUsed(): void {
    for (const [words, { item }] of this.byWords)
      if (!this.used.has(words))
        throw new UsageError(
          `bind: no simulated module has a field or a further input ${quote(item)}; vencoder describe lists them`,
        );
  }
}
