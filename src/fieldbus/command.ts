import type { Words } from "../base/words.js";

export interface Command<Result> {
  readonly usage: string;
  readonly about: string;
  readonly read: (words: Words) => Result;
}

export function command<Result>(
  usage: string,
  about: string,
  read: (words: Words) => Result,
): Command<Result> {
  return { usage, about, read };
}
