import { at, UsageError } from "../../base/errors.js";
import { parseChoice } from "../../base/parse.js";
import { decodeText, splitLines } from "../../base/text.js";
import { Words } from "../../base/words.js";
import type { Vocabulary } from "../../buses/canopen/trace/vocabulary.js";
import { SECOND, type Micros } from "../../time/clock.js";
import { refuseSlip } from "./slips.js";
import { parseAction, parseTime, type Action, type Scope } from "./steps.js";

export const LARGEST_SCRIPT = 4 * 1024 * 1024;
const LONGEST_STEP = 20_000;
const DEFAULT_TIMEOUT: Micros = SECOND;
const KEYWORDS = ["case", "setup", "needs", "timeout"];

export interface Step {
  readonly line: number;
  readonly text: string;
  readonly action: Action;
  /** How long it waits for a frame, unless it says so itself. */
  readonly timeout: Micros;
}

export interface Case {
  readonly file: string;
  readonly name: string;
  readonly line: number;
  /** The file's set-up, which comes first. */
  readonly setUp: readonly Step[];
  readonly steps: Step[];
  /** The case declares that it changes the device permanently. */
  declaresChanges: boolean;
}

/** Throws a `UsageError` that names the file and the line. */
export function parseScript(file: string, content: Uint8Array | string, vocabulary: Vocabulary): Case[] {
  if (content.length > LARGEST_SCRIPT)
    throw new UsageError(
      `${file}: it is larger than ${LARGEST_SCRIPT / 2 ** 20} MiB, the limit for a script`,
    );
  const reader = new ScriptReader(file, vocabulary);
  splitLines(decodeText(content)).forEach((text, i) =>
    at(`${file}:${i + 1}`, () => reader.read(text, i + 1)),
  );
  return reader.cases;
}

class ScriptReader {
  readonly cases: Case[] = [];
  private readonly setUp: Step[] = [];
  private readonly setUpScope: Scope;
  private scope: Scope;
  private inSetUp = false;
  /** What stands above the first case holds for the whole file. */
  private readonly fileWide = { timeout: DEFAULT_TIMEOUT, changes: false };
  private timeout = DEFAULT_TIMEOUT;

  constructor(
    private readonly file: string,
    vocabulary: Vocabulary,
  ) {
    this.scope = this.setUpScope = { vocabulary, variables: new Map([["$NODEID", Uint8Array.of(1)]]) };
  }

  read(raw: string, line: number): void {
    if (raw.length > LONGEST_STEP) throw new UsageError(`the line is longer than ${LONGEST_STEP} characters`);
    const title = /^\s*case(?=[\s:]|$)(.*)$/is.exec(raw)?.[1];
    if (title !== undefined) return void this.begin(title.trim() || `case at line ${line}`, line);
    const { tokens, comment } = tokensIn(raw);
    const words = new Words(tokens);
    const current = this.inSetUp ? undefined : this.cases.at(-1);
    if (words.skip("setup")) {
      if (this.cases.length > 0 || this.inSetUp)
        throw new UsageError("a file has one setup, above its first case and step");
      this.inSetUp = true;
    } else if (words.skip("timeout")) {
      this.timeout = parseTime(words.next());
      if (!current) this.fileWide.timeout = this.timeout;
    } else if (words.skip("needs")) {
      parseChoice(words.next(), ["changes"]);
      if (current) current.declaresChanges = true;
      else this.fileWide.changes = true;
    } else if (!words.done) {
      const steps = this.inSetUp
        ? this.setUp
        : (current ?? this.begin(this.file.replace(/^.*[\\/]/, ""), line)).steps;
      const action = parseAction(words, this.scope, KEYWORDS);
      if (comment !== undefined) refuseSlip(action, tokens.at(-1) ?? "", comment);
      steps.push({ line, text: tokens.join(" "), action, timeout: this.timeout });
    }
    words.end();
  }

  private begin(name: string, line: number): Case {
    const begun = {
      file: this.file,
      name,
      line,
      setUp: this.setUp,
      steps: [],
      declaresChanges: this.fileWide.changes,
    };
    this.cases.push(begun);
    this.inSetUp = false;
    this.timeout = this.fileWide.timeout;
    this.scope = { ...this.setUpScope, variables: new Map(this.setUpScope.variables) };
    return begun;
  }
}

/** A word that begins with `#` begins a comment. Word processors' quotation marks count as plain ones. */
function tokensIn(line: string): { tokens: string[]; comment: string | undefined } {
  const tokens = line.replace(/[“”„]/g, '"').match(/"[^"]*"|^\s*[<>]|=|#.*|[^\s=]+/gs) ?? [];
  const words = tokens.filter((token) => !token.startsWith("#")).map((token) => token.trim());
  if (words.some((word) => word.startsWith('"') && !/^".*"$/s.test(word)))
    throw new UsageError("a quotation mark is never closed");
  return { tokens: words, comment: tokens.find((token) => token.startsWith("#"))?.trimEnd() };
}
