/** The YAML or JSON of a configuration file, as a tree whose parts know their place. */
import {
  isAlias,
  isScalar,
  LineCounter,
  parseDocument,
  visit,
  type Alias,
  type Node,
  type YAMLError,
} from "yaml";
import { UsageError } from "../base/errors.js";

const NULL = /^(null|Null|NULL|~)$/;
/** A string, which stays, or one of the comments that editors allow in JSON. */
const STRING_OR_COMMENT =
  /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?<=^|[\s,{}[\]"])\/\/.*|(?<=^|[\s,{}[\]"])\/\*[^]*?(?:\*\/|$)/g;
const PLAINER_MESSAGES: Readonly<Partial<Record<YAMLError["code"], string>>> = {
  MULTIPLE_DOCS:
    'a second document begins here, and the file must hold one; list different nodes under "nodes"',
  RESOURCE_EXHAUSTION: "it is nested too deeply",
};

export class ConfigTree {
  readonly root: Node | undefined;
  private readonly lines = new LineCounter();
  private readonly errors: readonly YAMLError[];
  private readonly anchored = new Map<Alias, Node | undefined>();

  constructor(
    private readonly path: string,
    text: string,
  ) {
    // Every value stays text for our own parsers, so that a version 1.10 does not become 1.1.
    // The parser's own search for repeated keys, like that for anchors, takes quadratic time.
    const options = { schema: "failsafe", uniqueKeys: false, prettyErrors: false, lineCounter: this.lines };
    const document = parseDocument(withoutComments(text), options);
    this.root = document.contents ?? undefined;
    this.errors = document.errors;
    if (this.errors.length > 0) return;
    const anchors = new Map<string, Node>();
    visit(document, {
      Node: (_key, node) => {
        if (isAlias(node)) this.anchored.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  checkSyntax(): void {
    const [error] = this.errors;
    if (error)
      throw new UsageError(`${this.place(error.pos[0])}: ${PLAINER_MESSAGES[error.code] ?? error.message}`);
    for (const [alias, node] of this.anchored)
      if (!node) throw new UsageError(`${this.placeOf(alias)}: no anchor of that name stands above it`);
  }

  resolved(item: unknown): Node | undefined {
    return isAlias(item) ? this.anchored.get(item) : ((item as Node | null) ?? undefined);
  }

  placeOf(node: Node | undefined): string {
    return this.place(node?.range?.[0] ?? 0);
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
