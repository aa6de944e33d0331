/** From flags and a configuration file to the nodes that they describe. */
import { atLater, UsageError } from "../base/errors.js";
import { alternatives, kebabCase, printable } from "../base/text.js";
import type { CommonSettings } from "../device/api.js";
import { CATALOGUE, DEFAULT_BUS, type CatalogueEntry } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import { EMBEDDED } from "../fieldbus/wire.js";
import type { EncoderModel } from "../device/model.js";
import { pick, type Setting } from "../base/setting.js";
import { readUpTo } from "./files/access.js";
import { fileUse, type FileUse } from "./files/overlap.js";
import type { Coupling } from "../simulation/coupling.js";
import {
  checkFit,
  DEVICE_SETTINGS,
  kindOf,
  MODEL_FILES,
  modelFor,
  NODE_KEYS,
  NODE_SETTINGS,
  ownerOf,
  type NodeKey,
} from "../simulation/settings.js";
import type { Config } from "./config-file.js";
import { NODE_OPTIONS, PROCESS_OPTIONS, type NodeOptions, type ProcessOptions } from "./options.js";
import { motionIn, type PlannedMotion } from "./planned-motion.js";
import { FileCache } from "./files/cache.js";
import { BusSet } from "./bus-set.js";

export interface PlannedWire {
  readonly bus: Bus;
  /** Without a wire, the node is on its bus's default. */
  readonly wire?: string;
  readonly bitRate?: number;
}

export interface PlannedNode extends PlannedWire {
  readonly settings: CommonSettings;
  readonly model: EncoderModel;
  /** The file that takes the place of a model's name. */
  readonly modelFile?: string;
  readonly motion?: PlannedMotion;
  /** The nodes for which it was given once share the object. */
  readonly follow?: Coupling;
  /** Where a configuration file describes it. */
  readonly place?: string;
  /** Every file that was read for its plan, whose nodes share the list. */
  readonly inputs: readonly FileUse[];
}

export interface Plan {
  readonly process: ProcessOptions;
  readonly nodes: readonly PlannedNode[];
  /** They are opened whether or not a node is on them. One may be listed several times. */
  readonly wires: readonly PlannedWire[];
}

export type Flags = NodeOptions & ProcessOptions & { readonly config?: string };

const PATHS = (Object.keys(NODE_OPTIONS) as (keyof NodeOptions)[]).filter((key) => NODE_OPTIONS[key].isPath);
const LISTS = NODE_KEYS.filter((key) => NODE_SETTINGS[key].enumerates);

/** Flags win over a node's keys, and those over the file's top level. */
export async function planFrom(flags: Flags, made?: Config): Promise<Plan> {
  const config = made ?? (await configIn(flags.config));
  const [given, givenForProcess] = [pick(flags, NODE_OPTIONS), pick(flags, PROCESS_OPTIONS)];
  const process = { ...config.process, ...givenForProcess };
  const entries = config.nodes ?? [{ place: flags.config, options: {} }];
  if (entries.length === 0)
    return { process, nodes: [], wires: await wiresWithoutNodes(process, { ...config.common, ...given }) };
  const listed = LISTS.find((key) => given[key] !== undefined);
  if (listed && entries.length > 1)
    throw new UsageError(
      `${flags.config} describes several nodes, so --${kebabCase(listed)} cannot go with it`,
    );
  const groups = entries.map((entry) => {
    const all = merged([config.common, entry.options, given]);
    return { ...entry, kind: kindOf(all), hasFrame: (all as CommonSettings).actuator?.frame !== undefined };
  });
  // An actuator's frames come over CAN, whatever bus its encoder is on.
  const needsCan =
    groups.some(({ hasFrame }) => hasFrame) && groups.every(({ kind }) => kind !== DEFAULT_BUS);
  const bare = needsCan ? [DEFAULT_BUS] : [];
  const buses = new BusSet([...groups.map(({ kind }) => kind), ...bare]);
  buses.checkUse(process);
  const files = new FileCache();
  const nodes: PlannedNode[] = [];
  const inputs = fileUse("--config", flags.config);
  for (const { place, options, kind } of groups) {
    const plan = async (): Promise<PlannedNode[]> => {
      if ("follow" in options && movesItself(options))
        throw new UsageError("follow leaves no room for shaft, rpm or motion; give only one of them");
      const own = merged([buses.share(config.common, kind), options, buses.share(given, kind)]);
      if (own.follow && own.actuator)
        throw new UsageError(
          "a node that follows another has no room for an actuator; give that to its leader",
        );
      const wiring = buses.wireFor(kind, [givenForProcess, options, config.process]);
      inputs.push(...PATHS.flatMap((key) => fileUse(`--${kebabCase(key)}`, own[key] as string | undefined)));
      const group = await planGroup((await kind.load()).bus, own, files);
      return group.map((node) => ({ ...node, ...wiring, place, inputs }));
    };
    nodes.push(...(await (place === undefined ? plan() : atLater(place, plan()))));
  }
  return { process, nodes, wires: [...nodes, ...(await bareWires(bare, buses, process))] };
}

/** With `nodes: []`, the buses are those that a wire's name, a port or a model speaks of. */
async function wiresWithoutNodes(
  process: ProcessOptions,
  { model, ...others }: NodeOptions,
): Promise<PlannedWire[]> {
  const [unused] = Object.keys(others);
  if (unused) throw new UsageError(`nodes is empty, so there is no node for ${kebabCase(unused)}`);
  const { bus: name = EMBEDDED } = process;
  const named = [
    model === undefined ? undefined : kindOf({ model }),
    CATALOGUE.find((kind) => name !== EMBEDDED && kind.ownsWire(name)),
    ...Object.keys(process).map((key) => ownerOf(key)),
  ].filter((kind) => kind !== undefined);
  const kinds = named.length > 0 ? [...new Set(named)] : [DEFAULT_BUS];
  const buses = new BusSet(kinds);
  buses.checkUse(process);
  return bareWires(kinds, buses, process);
}

function bareWires(
  kinds: readonly CatalogueEntry[],
  buses: BusSet,
  process: ProcessOptions,
): Promise<PlannedWire[]> {
  return Promise.all(
    kinds.map(async (kind) => ({ bus: (await kind.load()).bus, ...buses.wireFor(kind, [process, {}, {}]) })),
  );
}

export type OneNodeFlags = Flags & { readonly nodeId?: number };

/** For a command that works with one node: the one with that ID, or the only kind that there is. */
export async function planOne({ nodeId, ...flags }: OneNodeFlags): Promise<PlannedNode> {
  const chosen = chooseOne((await planFrom(flags)).nodes, nodeId, flags.config);
  return nodeId === undefined ? chosen : { ...chosen, settings: { ...chosen.settings, nodeId } };
}

export function chooseOne(nodes: Plan["nodes"], nodeId?: number, config?: string): PlannedNode {
  if (nodes.length === 0) throw new UsageError(`${config} describes no node`);
  const alike = nodes.every(({ place }) => place === nodes[0]?.place);
  const chosen =
    nodes.find(({ settings }) => settings.nodeId === nodeId && nodeId !== undefined) ??
    (alike ? nodes[0] : undefined);
  if (chosen) return chosen;
  if (nodeId !== undefined) throw noSuchNode(nodes, nodeId, config);
  throw new UsageError(`${config} describes several nodes; choose one of them with --node-id`);
}

function noSuchNode(nodes: Plan["nodes"], nodeId: number, config?: string): UsageError {
  const ids = nodes.flatMap(({ settings }) => (typeof settings.nodeId === "number" ? settings.nodeId : []));
  const advice = ids.length > 0 ? `expected ${alternatives(ids)}` : "give its nodes a node-id";
  return new UsageError(`${config}: there is no node ${nodeId}; ${advice}`);
}

export function inputsOf(nodes: readonly PlannedNode[]): FileUse[] {
  return [...new Set(nodes.flatMap(({ inputs }) => inputs))];
}

/** Prints to stderr, for the commands that keep no log. */
export function printRemarks(nodes: readonly PlannedNode[]): void {
  const lines = nodes.flatMap(({ modelFile = "", model: { remarks = [] } }) =>
    remarks.map((remark) => `${printable(modelFile)}: ${remark}\n`),
  );
  process.stderr.write([...new Set(lines)].join(""));
}

async function configIn(file: string | undefined): Promise<Config> {
  if (file === undefined) return { process: {}, common: {} };
  const { LARGEST_CONFIG, readConfig } = await import("./config-file.js");
  return readConfig(file, readUpTo(file, LARGEST_CONFIG));
}

/**
 * The later level wins, but lists add up. A model and a file in its place are one choice, unless the file goes over the model, and
 * a node with a motion of its own does not follow the one that the top level names.
 */
function merged(levels: readonly NodeOptions[]): NodeOptions {
  const choices = ["model", ...MODEL_FILES] as const;
  const all: Partial<Record<keyof NodeOptions, unknown>> = {};
  for (const level of levels) {
    if (level === levels[1] && (movesItself(level) || level.actuator)) delete all.follow;
    const given = choices.filter((key) => level[key] !== undefined);
    const goTogether = (key: (typeof choices)[number]): boolean =>
      kindOf(all) === kindOf(level) &&
      [key, ...given].some((each) => NODE_SETTINGS[each].modelFile?.goesOverModel);
    if (given.length > 0) for (const key of choices.filter((each) => !goTogether(each))) delete all[key];
    for (const [key, value] of Object.entries(pick(level, NODE_OPTIONS)) as [keyof NodeOptions, unknown][])
      if (value !== undefined) all[key] = NODE_OPTIONS[key].addsUp ? [all[key] ?? [], value].flat() : value;
  }
  return all as NodeOptions;
}

function movesItself({ rpm, motion, shaft }: NodeOptions): boolean {
  return (rpm ?? motion ?? shaft) !== undefined;
}

async function planGroup(
  bus: Bus,
  options: NodeOptions,
  files: FileCache,
): Promise<Omit<PlannedNode, "inputs">[]> {
  const shared = pick(options, NODE_SETTINGS);
  checkFit(shared);
  const key = MODEL_FILES.find((name) => shared[name] !== undefined);
  const modelFile = key && (shared[key] as string);
  // What differs from node to node is left out, so that they share a model.
  const nameplate = Object.fromEntries(
    Object.entries(pick(shared, { ...DEVICE_SETTINGS, ...bus.kind.nameplate })).filter(
      ([name]) => !NODE_SETTINGS[name as NodeKey].inRange,
    ),
  );
  const content = key &&
    modelFile && { [key]: files.content(modelFile, NODE_SETTINGS[key].modelFile?.largest ?? 0) };
  const make = (): EncoderModel => modelFor(bus, { ...nameplate, ...content });
  const model = modelFile ? files.model(modelFile, nameplate, make) : make();
  const motion = await motionIn(options, { bus, model }, files);
  const common = { bus, model, modelFile, motion, follow: options.follow };
  return eachNode({ ...shared, ...content }).map((settings) => ({ ...common, settings }));
}

/** A list of IDs or addresses makes a node for each. */
function eachNode(shared: NodeOptions): CommonSettings[] {
  const lists = LISTS.filter((key) => shared[key] !== undefined);
  const [count = 1, ...others] = lists.map((key) => (shared[key] as unknown[]).length);
  if (others.some((length) => length !== count))
    throw new UsageError(`${lists.map(kebabCase).join(" and ")} must list the same number of nodes`);
  const valueFor = (key: NodeKey, value: unknown, index: number): unknown => {
    if (lists.includes(key)) return (value as unknown[])[index];
    return count > 1 ? ((NODE_SETTINGS[key] as Setting).inRange?.(value, index) ?? value) : value;
  };
  return Array.from({ length: count }, (_, index) =>
    Object.fromEntries(
      Object.entries(shared).map(([key, value]) => [key, valueFor(key as NodeKey, value, index)]),
    ),
  );
}
