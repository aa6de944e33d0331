/** Cuts a GSD into its statements, without comments, and with continued lines joined. */
import { UsageError } from "../../../../base/errors.js";
import { decodeText, splitLines } from "../../../../base/text.js";

/** The standard allows 80 characters in a line, but vendors write a whole Set_Prm in one. */
const LONGEST_STATEMENT = 16_384;
const END_OF_FILE = "\x1a";

export interface Statement {
  /** Where it begins. */
  readonly line: number;
  /** In lower case. */
  readonly keyword: string;
  /** What stands in brackets after the keyword. */
  readonly index: string;
  readonly value: string;
}

/** What comes before the line `#Profibus_DP` belongs to another protocol, or is a vendor's preface. */
export function statementsIn(content: Uint8Array | string): Statement[] {
  const lines = splitLines(decodeText(content).split(END_OF_FILE, 1)[0] ?? "");
  const first = lines.findIndex((line) => /^\s*#\s*profibus_dp\b/i.test(line));
  if (first < 0) throw new UsageError("it is no GSD of PROFIBUS-DP, as it has no line #Profibus_DP");
  const statements: Statement[] = [];
  let [text, start, isQuoted] = ["", 0, false];
  for (const [i, line] of [...lines, ""].entries()) {
    if (i <= first || line.trimStart().startsWith(";")) continue;
    if (text === "") start = i + 1;
    if (text.length + line.length > LONGEST_STATEMENT)
      throw new UsageError(`line ${start}: it is longer than ${LONGEST_STATEMENT} characters, the limit`);
    const code = withoutComment(line, isQuoted).trimEnd();
    const isContinued = code.endsWith("\\");
    text += isContinued ? code.slice(0, -1) : code;
    isQuoted = isContinued && isQuoted !== (code.split('"').length % 2 === 0);
    if (isContinued || text === "") continue;
    statements.push(statementOf(text.trim(), start));
    text = "";
  }
  return statements;
}

function withoutComment(line: string, beginsQuoted: boolean): string {
  let isQuoted = beginsQuoted;
  for (let i = 0; i < line.length; i++) {
    if (line[i] === '"') isQuoted = !isQuoted;
    else if (line[i] === ";" && !isQuoted) return line.slice(0, i);
  }
  return line;
}

function statementOf(text: string, line: number): Statement {
  const [head = "", keyword = "", index = ""] = /^([\w.]*)\s*(?:\(([^)]*)\)\s*)?=?/.exec(text) ?? [];
  return { line, keyword: keyword.toLowerCase(), index: index.trim(), value: text.slice(head.length).trim() };
}
