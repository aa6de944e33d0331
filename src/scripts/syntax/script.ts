/** From the lines of a script to its cases. */
import { at, UsageError } from "../../base/errors.js";
import { expected, parseChoice, parseInteger } from "../../base/parse.js";
import { Words } from "../../base/words.js";
import { CATALOGUE } from "../../buses/index.js";
import { unquoted } from "../../fieldbus/script/expression.js";
import { parseTime } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import { SECOND, type Micros } from "../../time/clock.js";
import type { Step } from "../steps/step.js";
import type { Subject, Subjects } from "../subject.js";
import { CASE, placeOf, type Line } from "./lines.js";
import { refuseSlip } from "./slips.js";
import { readStep } from "./step-line.js";
import { tokensIn } from "./tokens.js";

const DEFAULT_TIMEOUT: Micros = SECOND;
const KEYWORDS = ["case", "setup", "needs", "only", "why", "ruling", "timeout", "repeat", "for", "include"];

export interface Case {
  readonly file: string;
  readonly name: string;
  readonly line: number;
  /** Those of the file's set-up come first. */
  readonly steps: Step[];
  /** The case declares that it changes the device permanently. */
  declaresChanges: boolean;
  /** What it takes the device to do, where the manual is silent or contradicts itself. */
  ruling?: string;
  /** Why it matters, and what is right. */
  why?: string;
}

/** What holds from a line on. Each case begins with what holds above the first. */
interface State {
  readonly steps: Step[];
  readonly known: Variables;
  timeout: Micros;
  subject: Subject;
}

/** Throws a `UsageError` that names the file and the line. */
export function parseScript(file: string, lines: readonly Line[], subjects: Subjects): Case[] {
  const reader = new ScriptReader(file, subjects);
  for (const line of lines) at(placeOf(line), () => reader.read(line));
  return reader.cases;
}

class ScriptReader {
  readonly cases: Case[] = [];
  private readonly above: State;
  private state: State;
  private inSetUp = false;
  private allChange = false;
  /** The present case is for another bus, whose steps and faults may not even be read here. */
  private isLeftOut = false;

  constructor(
    private readonly file: string,
    private readonly subjects: Subjects,
  ) {
    this.state = this.above = {
      steps: [],
      known: new Map(),
      timeout: DEFAULT_TIMEOUT,
      subject: subjects.tested,
    };
  }

  read(line: Line): void {
    const title = CASE.exec(line.text)?.[1];
    if (title !== undefined) return void this.begin(title.trim() || `case at line ${line.line}`, line);
    if (this.isLeftOut) return;
    const { tokens, comment } = tokensIn(line.text);
    const words = new Words(tokens);
    const current = this.cases.at(-1);
    if (words.skip("setup")) {
      if (current || this.inSetUp)
        throw new UsageError("a file has one setup, above its first case and step");
      this.inSetUp = true;
    } else if (words.skip("timeout")) this.state.timeout = parseTime(words.next(), this.state.known);
    else if (words.skip("only")) this.keepOnlyOn(words.rest());
    else if (words.skip("why")) {
      if (!current) throw new UsageError("why stands in a case");
      current.why = [current.why ?? [], quotedIn(words.next())].flat().join(" ");
    } else if (words.skip("ruling")) {
      if (!current || current.ruling)
        throw new UsageError("a ruling stands in a case, and each case may have one");
      current.ruling = quotedIn(words.next());
    } else if (/^needs changes$/i.test(tokens.slice(0, 2).join(" "))) {
      words.named("needs", String);
      if (current) current.declaresChanges = true;
      else this.allChange = true;
    } else if (tokens.length === 2 && words.skip("node"))
      this.state.subject = this.subjects.node(words.take("node", (word) => parseInteger(word, 1, 0xffff)));
    else if (!words.done) this.addStep(words, line, tokens, comment);
    words.end();
  }

  private addStep(words: Words, line: Line, tokens: readonly string[], comment: string | undefined): void {
    // A constant above the first case holds for all of them.
    if (this.state === this.above && !this.inSetUp && words.peek()?.toLowerCase() !== "let")
      this.begin(this.file.replace(/^.*[\\/]/, ""), line);
    const { steps, known, timeout } = this.state;
    const need = words.skip("needs") ? { reason: words.named("because", quotedIn) } : undefined;
    const { action, subject } = readStep(words, known, this.state.subject, this.subjects, KEYWORDS);
    if (need && action.checks) throw expected('"changes", or a step that checks something', tokens[1]);
    if (comment !== undefined) refuseSlip(action, tokens.at(-1) ?? "", comment);
    steps.push({ ...line, text: tokens.join(" "), action, subject, timeout, need });
  }

  private keepOnlyOn(buses: readonly string[]): void {
    const names = (buses.length > 0 ? buses : [undefined]).map((bus) =>
      parseChoice(
        bus,
        CATALOGUE.map(({ name }) => name),
      ),
    );
    if (this.cases.length === 0 || this.state.steps.length > this.above.steps.length)
      throw new UsageError("only stands in a case, above its steps");
    this.isLeftOut = !names.includes(this.subjects.tested.bus.kind.name);
    if (this.isLeftOut) this.cases.pop();
  }

  private begin(name: string, { file, line }: Line): void {
    this.isLeftOut = false;
    const { above } = this;
    this.state = { ...above, steps: [...above.steps], known: new Map(above.known) };
    this.cases.push({ file, name, line, steps: this.state.steps, declaresChanges: this.allChange });
  }
}

function quotedIn(word: string | undefined): string {
  if (word && /^".+"$/s.test(word)) return unquoted(word);
  throw expected("a sentence in quotation marks", word);
}
