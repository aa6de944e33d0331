import { at, UsageError } from "./errors.js";
import { quote } from "./text.js";

/** The words of one line, taken from the left. */
export class Words {
  private readonly words: string[];

  constructor(line: string | readonly string[]) {
    this.words = typeof line === "string" ? line.split(/\s+/).filter(Boolean) : [...line];
  }

  get done(): boolean {
    return this.words.length === 0;
  }

  peek(): string | undefined {
    return this.words[0];
  }

  next(): string | undefined {
    return this.words.shift();
  }

  /** `name` says in a message which word was wrong. */
  take<T>(name: string, parse: (word: string | undefined) => T): T {
    return at(name, () => parse(this.next()));
  }

  optional<T>(name: string, parse: (word: string | undefined) => T): T | undefined {
    return this.done ? undefined : this.take(name, parse);
  }

  /** Takes the next word if it is this one. */
  skip(keyword: string): boolean {
    return this.peek()?.toLowerCase() === keyword && this.next() !== undefined;
  }

  /** Takes a keyword and the word after it out of the line, wherever they stand. */
  named<T>(keyword: string, parse: (word: string | undefined) => T): T | undefined {
    const place = this.words.findIndex((word) => word.toLowerCase() === keyword);
    return place < 0 ? undefined : at(keyword, () => parse(this.words.splice(place, 2)[1]));
  }

  rest(): string[] {
    return this.words.splice(0);
  }

  end(): void {
    if (!this.done) throw new UsageError(`unexpected ${quote(this.words.join(" "))}`);
  }
}
