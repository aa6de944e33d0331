/** The YAML or JSON of a configuration file, as a tree whose parts know their place. */
import {
  Composer,
  CST,
  isAlias,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type Alias,
  type Node,
} from "yaml";
import { UsageError } from "../base/errors.js";
import { DEEPEST_NESTING, TOO_DEEP } from "../base/nesting.js";

const NULL = /^(null|Null|NULL|~)$/;
/** A string, which stays, or one of the comments that editors allow in JSON. */
const STRING_OR_COMMENT =
  /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?<=^|[\s,{}[\]"])\/\/.*|(?<=^|[\s,{}[\]"])\/\*[^]*?(?:\*\/|$)/g;
const SECOND_DOCUMENT =
  'a second document begins here, and the file must hold one; list different nodes under "nodes"';

export class ConfigTree {
  readonly root: Node | undefined;
  private readonly lines = new LineCounter();
  private readonly error: { readonly offset: number; readonly message: string } | undefined;
  private readonly anchored = new Map<Alias, Node | undefined>();

  constructor(
    private readonly path: string,
    text: string,
  ) {
    // Every value stays text for our own parsers, so that a version 1.10 does not become 1.1.
    // The parser's own search for repeated keys, like that for anchors, takes quadratic time.
    const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
    const [document, second] = composer.compose(this.tokensOf(withoutComments(text)), true, text.length);
    const error = document?.errors[0];
    this.root = document?.contents ?? undefined;
    if (error) this.error = { offset: error.pos[0], message: error.message };
    else if (second) this.error = { offset: second.range[0], message: SECOND_DOCUMENT };
    if (!document || this.error) return;
    const anchors = new Map<string, Node>();
    visit(document, {
      Node: (_key, node) => {
        if (isAlias(node)) this.anchored.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  checkSyntax(): void {
    if (this.error) throw new UsageError(`${this.place(this.error.offset)}: ${this.error.message}`);
    for (const [alias, node] of this.anchored)
      if (!node) throw new UsageError(`${this.placeOf(alias)}: no anchor of that name stands above it`);
  }

  resolved(item: unknown): Node | undefined {
    return isAlias(item) ? this.anchored.get(item) : ((item as Node | null) ?? undefined);
  }

  placeOf(node: Node | undefined): string {
    return this.place(node?.range?.[0] ?? 0);
  }

  /** The depth is watched while parsing, because composing recurses, and Node may abort where the stack runs out. */
  private *tokensOf(text: string): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length <= DEEPEST_NESTING) continue;
      const tooDeep = parser.stack.filter(CST.isCollection)[DEEPEST_NESTING];
      if (tooDeep) throw new UsageError(`${this.place(tooDeep.offset)}: ${TOO_DEEP}`);
    }
    yield* parser.end();
  }

  private place(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.path}:${line}:${col}`;
  }
}

/** In quotes it is a text like any other. */
export function isNull(node: Node | undefined): boolean {
  return isScalar(node) && node.type === "PLAIN" && NULL.test(String(node.value));
}

/** Blanks take their place, so that lines and columns stay. In YAML, `//` can begin a path, and only a whole line counts. */
function withoutComments(text: string): string {
  const blank = (comment: string): string => comment.replace(/[^\n]/g, " ");
  const rest = text.replace(/^[ \t]*\/\/.*/gm, blank);
  if (!/^\s*(\{|\/\*)/.test(rest)) return rest;
  return rest.replace(STRING_OR_COMMENT, (found) => (found.startsWith("/") ? blank(found) : found));
}
