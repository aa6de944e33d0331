import { dirname, resolve } from "node:path";
import { isMap, isScalar, isSeq, type Node, type Pair } from "yaml";
import { at, UsageError } from "../base/errors.js";
import { alternatives, decodeText, kebabCase, quote, splitLines } from "../base/text.js";
import { pick, type Setting, type Table } from "../base/setting.js";
import { MOST_NODES } from "../simulation/simulation.js";
import { ConfigTree, isNull } from "./config-syntax.js";
import {
  NODE_OPTIONS,
  PROCESS_OPTIONS,
  WIRE_OPTIONS,
  type NodeOptions,
  type ProcessOptions,
  type WireOptions,
} from "./options.js";

export const LARGEST_CONFIG = 1024 * 1024;
/** So much is looked through for an unknown key first, as parsing the largest file takes seconds. */
const PREVIEW = 16 * 1024;
const NODES = "nodes";
const TOP_LEVEL = { ...PROCESS_OPTIONS, ...NODE_OPTIONS };
const ON_NODE = { ...NODE_OPTIONS, ...WIRE_OPTIONS };

export interface Config {
  readonly process: ProcessOptions;
  /** What stands at the top level, and holds for every node. */
  readonly common: NodeOptions;
  /** Without a list there is one node. */
  readonly nodes?: readonly { readonly place: string; readonly options: NodeOptions & WireOptions }[];
}

/** YAML or JSON, with the flags' names as keys. Paths in it start from its own folder. */
export function readConfig(path: string, content: Uint8Array): Config {
  if (content.length > LARGEST_CONFIG)
    throw new UsageError(
      `${path}: it is larger than ${LARGEST_CONFIG / 2 ** 20} MiB, the limit for a configuration`,
    );
  const text = splitLines(decodeText(content)).join("\n").replaceAll("\u00A0", " ");
  if (text.length > PREVIEW) new ConfigReader(path, text.slice(0, PREVIEW)).checkKeysOfStart();
  return new ConfigReader(path, text).read();
}

class ConfigReader {
  private readonly tree: ConfigTree;

  constructor(
    private readonly path: string,
    text: string,
  ) {
    this.tree = new ConfigTree(path, text);
  }

  read(): Config {
    const { tree } = this;
    tree.checkSyntax();
    const top = this.settings(tree.root, TOP_LEVEL);
    const list = this.nodeList();
    if (list && (!isSeq(list) || list.items.length > MOST_NODES))
      throw new UsageError(`${tree.placeOf(list)}: nodes: expected a list of up to ${MOST_NODES} nodes`);
    const nodes = list?.items.map((item) => {
      const node = tree.resolved(item);
      return { place: tree.placeOf(node), options: this.settings(node, ON_NODE) };
    });
    return { process: pick(top, PROCESS_OPTIONS), common: pick(top, NODE_OPTIONS), nodes };
  }

  /** For a text that is cut off, in which the last key of each map may be only half there. */
  checkKeysOfStart(): void {
    const check = (map: unknown, table: Table): void => {
      for (const pair of isMap(map) ? map.items.slice(0, -1) : [])
        if (isScalar(pair.key)) this.keyOf(pair, table);
    };
    const list = this.nodeList();
    check(this.tree.root, TOP_LEVEL);
    for (const node of isSeq(list) ? list.items : []) check(node, ON_NODE);
  }

  private nodeList(): Node | undefined {
    const { root } = this.tree;
    const pair = isMap(root) ? root.items.find((each) => plain(this.nameOf(each)) === NODES) : undefined;
    const list = this.tree.resolved(pair?.value);
    return isNull(list) ? undefined : list;
  }

  private settings(map: Node | undefined, table: Table): Record<string, unknown> {
    const { tree } = this;
    if (!isMap(map))
      throw new UsageError(`${tree.placeOf(map)}: expected keys with values, such as "node-id: 1"`);
    const values: Record<string, unknown> = {};
    const seen = new Set<string>();
    for (const pair of map.items) {
      const [key, name, keyNode] = [this.keyOf(pair, table), this.nameOf(pair), tree.resolved(pair.key)];
      if (seen.has(key)) throw new UsageError(`${tree.placeOf(keyNode)}: ${name} is given twice`);
      seen.add(key);
      const [setting, valueNode] = [table[key], tree.resolved(pair.value)];
      if (!setting || isNull(valueNode)) continue;
      const value = at(`${tree.placeOf(valueNode ?? keyNode)}: ${name}`, () =>
        setting.parse(this.plainValue(valueNode, setting)),
      );
      values[key] = setting.isPath ? resolve(dirname(this.path), value as string) : value;
    }
    return values;
  }

  private keyOf(pair: Pair, table: Table): string {
    const name = this.nameOf(pair);
    const known = [...Object.keys(table), ...(table === TOP_LEVEL ? [NODES] : [])];
    const key = known.find((candidate) => plain(candidate) === plain(name));
    if (key) return key;
    const place = this.tree.placeOf(this.tree.resolved(pair.key));
    throw new UsageError(
      `${place}: unknown key ${quote(name)}; expected ${alternatives(known.map(kebabCase))}`,
    );
  }

  private nameOf({ key }: Pair): string {
    const node = this.tree.resolved(key);
    return isScalar(node) ? String(node.value) : "";
  }

  /** A text, or a list of them. Pairs may also come as a map, whose order counts, or as a list of maps. */
  private plainValue(node: Node | undefined, { addsUp, isGroup }: Partial<Setting> = {}): unknown {
    if (isGroup && isMap(node)) return this.groupIn(node.items);
    if (addsUp && isMap(node)) return this.pairsIn(node.items);
    if (!isSeq(node)) return node && this.textOf(node);
    return node.items.flatMap((item) => {
      const resolved = this.tree.resolved(item);
      return addsUp && isMap(resolved) ? this.pairsIn(resolved.items) : this.textOf(resolved);
    });
  }

  private groupIn(pairs: readonly Pair[]): Record<string, unknown> {
    const entries = this.named(pairs).flatMap(([name, value]) => {
      const node = this.tree.resolved(value);
      return isNull(node)
        ? []
        : [[name.toLowerCase(), at(quote(name), () => this.plainValue(node))] as const];
    });
    return Object.fromEntries(entries);
  }

  private named(pairs: readonly Pair[]): [name: string, value: unknown][] {
    const seen = new Set<string>();
    return pairs.map(({ key, value }) => {
      const name = this.textOf(this.tree.resolved(key));
      if (seen.has(name)) throw new UsageError(`${quote(name)} is given twice`);
      seen.add(name);
      return [name, value];
    });
  }

  private pairsIn(pairs: readonly Pair[]): string[] {
    return this.named(pairs).map(([name, value]) => {
      // Between brackets, YAML takes a bare `6200=100` for a key without a value.
      return value === null
        ? name
        : `${name}=${at(quote(name), () => this.textOf(this.tree.resolved(value)))}`;
    });
  }

  private textOf(node: Node | undefined): string {
    if (!isScalar(node)) throw new UsageError("expected a plain value, not a list or a map");
    if (isNull(node)) throw new UsageError("expected a value, got null");
    return String(node.value);
  }
}

function plain(name: string): string {
  return name.replace(/[-_]/g, "").toLowerCase();
}
