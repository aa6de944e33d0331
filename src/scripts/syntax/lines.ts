/** The lines of a script, with its loops and includes written out. */
import { at, UsageError } from "../../base/errors.js";
import { expected, parseInteger } from "../../base/parse.js";
import { decodeText, printable, shortened, splitLines } from "../../base/text.js";
import { unquoted } from "../../fieldbus/script/expression.js";
import { parseVariableName } from "../../fieldbus/script/variables.js";
import { tokensIn } from "./tokens.js";

export const LARGEST_SCRIPT = 4 * 1024 * 1024;
const LONGEST_LINE = 20_000;
const MOST_ROUNDS = 100_000;
/** A script of the largest size without loops stays below both. */
const MOST_WRITTEN_OUT = { lines: 1_000_000, characters: 8 * LARGEST_SCRIPT };
/** Loops and includes together. */
const DEEPEST = 16;
const STRUCTURE = /^\s*(repeat|for|end|include)(?=\s|$)/i;
const LET = /^\s*let\s+(\$\w+)\s*=\s*(?:(\w+)\s*(?:#|$))?/i;
const KEPT = /\sas\s+(\$\w+)/i;
export const CASE = /^\s*case(?=[\s:]|$)(.*)$/is;

export interface Line {
  readonly file: string;
  readonly line: number;
  readonly text: string;
  /** The rounds and includes that it stands in, innermost first, such as "round 2" or "$RPM = 60". */
  readonly within: readonly string[];
}

export interface Files {
  read(path: string): Uint8Array | string;
  /** The path of the file that another one names. */
  beside(path: string, name: string): string;
}

export function placeOf({ file, line, within }: Line): string {
  return `${file}:${line}${within.length > 0 ? ` (${printable(within.join("; "))})` : ""}`;
}

/** Throws a `UsageError` that names the file and the line. */
export function linesOf(file: string, files: Files): Line[] {
  const expansion = new Expansion(files);
  expansion.writeOut(expansion.linesIn(file), { within: [], words: new Map(), files: [file] });
  return expansion.lines;
}

type SourceLine = Omit<Line, "within">;

interface Nesting {
  readonly within: readonly string[];
  /** What the variables of the loops stand for. */
  readonly words: ReadonlyMap<string, string>;
  readonly files: readonly string[];
}

class Expansion {
  readonly lines: Line[] = [];
  private readonly known = new Map<string, SourceLine[]>();
  private readonly work = { lines: 0, characters: 0 };
  /** `repeat $N` must know its number before anything runs, so it takes only a plain `let $N = 5`. */
  private counts = new Map<string, string | undefined>();
  /** Those above the first case, with which each case begins. */
  private commonCounts: Expansion["counts"] | undefined;

  constructor(private readonly files: Files) {}

  linesIn(file: string): SourceLine[] {
    const known = this.known.get(file);
    if (known) return known;
    const content = this.files.read(file);
    if (content.length > LARGEST_SCRIPT)
      throw new UsageError(
        `${file}: it is larger than ${LARGEST_SCRIPT / 2 ** 20} MiB, the limit for a script`,
      );
    const lines = splitLines(decodeText(content)).flatMap((text, i) =>
      /^\s*(#|$)/.test(text) && text.length <= LONGEST_LINE ? [] : { file, line: i + 1, text },
    );
    this.known.set(file, lines);
    return lines;
  }

  writeOut(source: readonly SourceLine[], nesting: Nesting): void {
    for (let i = 0; i < source.length; i++) {
      const { text, ...origin } = source[i] as SourceLine;
      const line = { ...origin, text: withWords(text, nesting.words), within: nesting.within };
      const here = <T>(action: () => T): T => at(placeOf(line), action);
      here(() => this.count(line.text));
      const keyword = keywordOf(text);
      if (keyword === undefined) this.add(line);
      else if (keyword === "include") this.writeOut(...here(() => this.included(line, nesting)));
      else {
        const end = here(() => endOfLoop(source, i));
        const body = source.slice(i + 1, end);
        for (const round of here(() => this.roundsOf(line, nesting))) {
          here(() => this.count(""));
          this.writeOut(body, round);
        }
        i = end;
      }
    }
  }

  private add(line: Line): void {
    const [, name, number] = LET.exec(line.text) ?? KEPT.exec(line.text) ?? [];
    if (CASE.test(line.text)) this.counts = new Map((this.commonCounts ??= this.counts));
    else if (name) this.counts.set(name.toUpperCase(), number);
    this.lines.push(line);
  }

  private count(text: string): void {
    if (text.length > LONGEST_LINE)
      throw new UsageError(`the line is longer than ${LONGEST_LINE} characters`);
    if (
      ++this.work.lines > MOST_WRITTEN_OUT.lines ||
      (this.work.characters += text.length) > MOST_WRITTEN_OUT.characters
    )
      throw new UsageError(
        `with its loops and includes written out, the script has more than ${MOST_WRITTEN_OUT.lines} lines or ${MOST_WRITTEN_OUT.characters / 2 ** 20} MiB, the limit`,
      );
  }

  private included(line: Line, nesting: Nesting): [SourceLine[], Nesting] {
    const name = unquoted(line.text.replace(STRUCTURE, "").replace(/\s#.*/s, "").trim()).replaceAll(
      "\\",
      "/",
    );
    if (name === "") throw expected("the file to include, as in: include common.inc", undefined);
    const file = this.files.beside(line.file, name);
    if (nesting.files.includes(file)) throw new UsageError(`${printable(file)} would include itself`);
    const inner = deeper(nesting, `from ${line.file}:${line.line}`);
    return [this.linesIn(file), { ...inner, files: [...nesting.files, file] }];
  }

  private roundsOf({ text }: Line, nesting: Nesting): Nesting[] {
    const [keyword = "", first, second, ...words] = tokensIn(text).tokens;
    if (keyword.toLowerCase() === "repeat") {
      if (second !== undefined) throw expected("only the number of rounds", `${first} ${second}`);
      const count = this.counts.get(first?.toUpperCase() ?? "") ?? first;
      if (count?.startsWith("$"))
        throw expected("a number, or a constant that is written as one, as in: let $N = 5", first);
      const length = parseInteger(count, 1, MOST_ROUNDS);
      return Array.from({ length }, (_, i) => deeper(nesting, `round ${i + 1}`));
    }
    const name = parseVariableName(first);
    if (second?.toLowerCase() !== "in" || words.length === 0)
      throw expected('"in" and the values, as in: for $RPM in 60 600', second);
    return words.map((word) => ({
      ...deeper(nesting, `${name} = ${shortened(word)}`),
      words: new Map(nesting.words).set(name, word),
    }));
  }
}

const keywordOf = (text: string): string | undefined => STRUCTURE.exec(text)?.[1]?.toLowerCase();

function deeper(nesting: Nesting, label: string): Nesting {
  if (nesting.within.length >= DEEPEST)
    throw new UsageError(`loops and includes lie more than ${DEEPEST} deep, the limit`);
  return { ...nesting, within: [label, ...nesting.within] };
}

function endOfLoop(source: readonly SourceLine[], start: number): number {
  let depth = 0;
  for (let i = start; i < source.length; i++) {
    const { text } = source[i] as SourceLine;
    const keyword = keywordOf(text);
    if (keyword === "repeat" || keyword === "for") depth++;
    if (keyword !== "end" || --depth > 0) continue;
    if (depth < 0) throw new UsageError('this "end" has no "repeat" or "for" before it');
    if (tokensIn(text).tokens.length > 1) throw expected('the loop\'s "end" alone on its line', text.trim());
    return i;
  }
  throw new UsageError('the loop has no "end" in this file');
}

/** A loop's variable stands for its word as it is written. In a frame a dot may end its name. */
function withWords(text: string, words: Nesting["words"]): string {
  return words.size === 0 ? text : text.replace(/\$\w+/g, (name) => words.get(name.toUpperCase()) ?? name);
}
