/** Reads a command from a table of them, and shows how they are used. */
import { bareMessage, UsageError } from "../base/errors.js";
import { alternatives, quote } from "../base/text.js";
import type { Words } from "../base/words.js";
import type { Command } from "../fieldbus/command.js";

export function readFrom<Result>(
  commands: Readonly<Record<string, Command<Result>>>,
  words: Words,
  lead = "",
): Result {
  const name = words.next()?.toLowerCase() ?? "";
  const chosen = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!chosen)
    throw new UsageError(`unknown command ${quote(name)}; expected ${alternatives(Object.keys(commands))}`);
  return showingUsage(`${lead}${name} ${chosen.usage}`, () => {
    const result = chosen.read(words);
    words.end();
    return result;
  });
}

class WithUsage extends UsageError {}

/** A slip gets one prefix: the closest usage that it broke. */
export function showingUsage<Result>(usage: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError) || error instanceof WithUsage) throw error;
    throw new WithUsage(`${usage.replace(/ +/g, " ").trim()}: ${bareMessage(error)}`);
  }
}

export function helpFor(table: Readonly<Record<string, { usage: string; about: string }>>): string {
  const rows = Object.entries(table).map(([name, { usage, about }]) => [`${name} ${usage}`, about] as const);
  const width = Math.max(...rows.map(([usage]) => usage.length));
  return rows.map(([usage, about]) => `${usage.padEnd(width)}  ${about}`).join("\n");
}
