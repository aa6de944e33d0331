import { dirname, resolve } from "node:path";
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, type Document, type Node } from "yaml";
import { at, UsageError } from "../base/errors.js";
import { alternatives, decodeText, kebabCase, quote, splitLines } from "../base/text.js";
import {
  NODE_OPTIONS,
  pick,
  PROCESS_OPTIONS,
  type NodeOptions,
  type ProcessOptions,
  type Table,
} from "./options.js";

export const LARGEST_CONFIG = 1024 * 1024;
const PATHS = ["eds", "motion", "state"];

export interface Config {
  readonly process: ProcessOptions;
  /** What stands at the top level, and holds for every node. */
  readonly common: NodeOptions;
  readonly nodes: readonly { readonly place: string; readonly options: NodeOptions }[];
}

/** YAML or JSON, with the flags' names as keys. Paths in it start from its own folder. */
export function readConfig(path: string, content: Uint8Array): Config {
  if (content.length > LARGEST_CONFIG)
    throw new UsageError(
      `${path}: it is larger than ${LARGEST_CONFIG / 2 ** 20} MiB, the limit for a configuration`,
    );
  return new ConfigReader(path, splitLines(decodeText(content)).join("\n").replaceAll("\u00A0", " ")).read();
}

class ConfigReader {
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    private readonly path: string,
    text: string,
  ) {
    // Every value stays text for our own parsers, so that a version 1.10 does not become 1.1.
    this.document = parseDocument(text, { schema: "failsafe", lineCounter: this.lines, prettyErrors: false });
  }

  read(): Config {
    const [error] = this.document.errors;
    if (error) throw new UsageError(`${this.place(error.pos[0])}: ${error.message}`);
    const { contents } = this.document;
    const top = this.settings(contents ?? undefined, { ...PROCESS_OPTIONS, ...NODE_OPTIONS }, "nodes");
    const list = isMap(contents) ? this.resolved(contents.get("nodes", true)) : undefined;
    if (list && (!isSeq(list) || list.items.length === 0))
      throw new UsageError(`${this.placeOf(list)}: nodes: expected a list with at least one node`);
    const nodes = (list?.items ?? []).map((item) => {
      const node = this.resolved(item);
      return { place: this.placeOf(node), options: pick(this.settings(node, NODE_OPTIONS), NODE_OPTIONS) };
    });
    return { process: pick(top, PROCESS_OPTIONS), common: pick(top, NODE_OPTIONS), nodes };
  }

  private settings(map: Node | undefined, table: Table, alsoKnown?: string): Record<string, unknown> {
    if (!isMap(map))
      throw new UsageError(`${this.placeOf(map)}: expected keys with values, such as "node-id: 1"`);
    const values: Record<string, unknown> = {};
    const plain = (name: string): string => name.replace(/[-_]/g, "").toLowerCase();
    for (const pair of map.items) {
      const keyNode = this.resolved(pair.key);
      const name = isScalar(keyNode) ? String(keyNode.value) : "";
      if (name === alsoKnown) continue;
      const [key, setting] =
        Object.entries(table).find(([candidate]) => plain(candidate) === plain(name)) ?? [];
      if (!key || !setting) {
        const known = [...Object.keys(table).map(kebabCase), ...(alsoKnown ? [alsoKnown] : [])];
        throw new UsageError(
          `${this.placeOf(keyNode)}: unknown key ${quote(name)}; expected ${alternatives(known)}`,
        );
      }
      if (key in values) throw new UsageError(`${this.placeOf(keyNode)}: ${name} is given twice`);
      const valueNode = this.resolved(pair.value);
      const value = at(`${this.placeOf(valueNode ?? keyNode)}: ${name}`, () =>
        setting.parse(this.plainValue(valueNode, key === "set")),
      );
      values[key] = PATHS.includes(key) ? resolve(dirname(this.path), value as string) : value;
    }
    return values;
  }

  /** A text, or a list of them. Objects to set may also come as a map, whose order counts. */
  private plainValue(node: Node | undefined, takesMap: boolean): unknown {
    const scalar = (item: unknown): string => {
      const resolved = this.resolved(item);
      if (!isScalar(resolved)) throw new UsageError("expected a plain value");
      return String(resolved.value);
    };
    if (takesMap && isMap(node)) return node.items.map(({ key, value }) => `${scalar(key)}=${scalar(value)}`);
    return isSeq(node) ? node.items.map(scalar) : node && scalar(node);
  }

  private resolved(item: unknown): Node | undefined {
    return isAlias(item) ? item.resolve(this.document) : ((item as Node | null) ?? undefined);
  }

  private placeOf(node: Node | undefined): string {
    return this.place(node?.range?.[0] ?? 0);
  }

  private place(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.path}:${line}:${col}`;
  }
}
