import { UsageError } from "../../base/errors.js";

const TOKEN = /"[^"]*"|^\s*[<>]|!=|=|#.*|(?:[^\s=!]|!(?!=))+/gs;

/** A word that begins with `#` begins a comment. Word processors' quotation marks count as plain ones. */
export function tokensIn(line: string): { tokens: string[]; comment: string | undefined } {
  const found = line.replace(/[“”„]/g, '"').match(TOKEN) ?? [];
  const tokens: string[] = [];
  for (const word of found.filter((token) => !token.startsWith("#")).map((token) => token.trim())) {
    if (word.startsWith('"') && !/^".*"$/s.test(word))
      throw new UsageError("a quotation mark is never closed");
    // Alternatives are one word, with or without spaces around the bar.
    const isJoined = word.startsWith("|") || tokens.at(-1)?.endsWith("|");
    tokens.push(isJoined ? (tokens.pop() ?? "") + word : word);
  }
  return { tokens, comment: found.find((token) => token.startsWith("#"))?.trimEnd() };
}
