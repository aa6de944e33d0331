/** From flags and a configuration file to the nodes that they describe. */
import { at, UsageError } from "../base/errors.js";
import { kebabCase, printable } from "../base/text.js";
import type { Model } from "../buses/canopen/models/model.js";
import type { Reading, Recording } from "../simulation/motion-file/read.js";
import type { SimulatedNode } from "../simulation/node.js";
import { modelFor, NAMEPLATE_SETTINGS, START_SETTINGS, type NodeSettings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import { readUpTo } from "./files.js";
import { NODE_OPTIONS, pick, PROCESS_OPTIONS, type NodeOptions, type ProcessOptions } from "./options.js";
import { Shelf } from "./shelf.js";

export interface PlannedNode {
  readonly settings: NodeSettings;
  readonly model: Model;
  readonly motion?: Reading & { readonly loop: boolean; readonly file: string };
  readonly edsFile?: string;
  /** Where a configuration file describes it. */
  readonly place?: string;
}

export interface Plan {
  readonly process: ProcessOptions;
  readonly nodes: readonly PlannedNode[];
}

export type Flags = NodeOptions & ProcessOptions & { readonly config?: string };

/** Each recording is logged once, however many nodes play it. */
const logged = new WeakSet<Recording>();

/** Flags win over a node's keys, and those over the file's top level. */
export async function planFrom(flags: Flags): Promise<Plan> {
  const given = pick(flags, NODE_OPTIONS);
  const shelf = new Shelf();
  if (flags.config === undefined) return { process: flags, nodes: planNodes(given, shelf) };
  const { LARGEST_CONFIG, readConfig } = await import("./config-file.js");
  const config = readConfig(flags.config, readUpTo(flags.config, LARGEST_CONFIG));
  if (given.nodeId && config.nodes.length > 1)
    throw new UsageError(`${flags.config} describes several nodes, so --node-id cannot go with it`);
  const groups = config.nodes.length > 0 ? config.nodes : [{ place: flags.config, options: {} }];
  return {
    process: { ...config.process, ...pick(flags, PROCESS_OPTIONS) },
    nodes: groups.flatMap(({ place, options }) =>
      at(place, () => planNodes([config.common, options, given].reduce(overridden), shelf)).map((node) => ({
        ...node,
        place,
      })),
    ),
  };
}

/** For a command that works with one node: the one with that ID, or the only kind that there is. */
export async function planOne({
  nodeId,
  ...flags
}: Omit<Flags, "nodeId"> & { readonly nodeId?: number }): Promise<PlannedNode> {
  const { nodes } = await planFrom(flags);
  const alike = nodes.every(({ place }) => place === nodes[0]?.place);
  const chosen =
    nodes.find(({ settings }) => settings.nodeId === nodeId && nodeId !== undefined) ??
    (alike ? nodes[0] : undefined);
  if (!chosen)
    throw new UsageError(`${flags.config} describes several nodes; choose one of them with --node-id`);
  return nodeId === undefined ? chosen : { ...chosen, settings: { ...chosen.settings, nodeId } };
}

/** For the commands that keep no log. */
export function printRemarks(nodes: readonly PlannedNode[]): void {
  const lines = nodes.flatMap(({ edsFile = "", model: { remarks = [] } }) =>
    remarks.map((remark) => `${printable(edsFile)}: ${remark}\n`),
  );
  process.stderr.write([...new Set(lines)].join(""));
}

export function mount(simulation: Simulation, planned: PlannedNode): SimulatedNode {
  return atPlace(planned, () => simulation.mount(planned.settings, planned.model));
}

export function switchOn(node: SimulatedNode, planned: PlannedNode): void {
  const { motion } = planned;
  const play = (): void =>
    motion && at(motion.file, () => node.shaft.playShared(motion.recording, motion.loop));
  // The first PDO should carry the recording's first position, and steps mean something only once the scaling is set.
  atPlace(planned, () => node.start(play));
  if (!motion || logged.has(motion.recording)) return;
  const { file, taken, recording } = motion;
  logged.add(recording);
  node.device.node.log.info("playing a motion", {
    file,
    ...taken,
    unit: node.shaft.unitOf(recording),
    rows: recording.times.length,
    seconds: Number(recording.times.at(-1)?.toFixed(6)),
  });
}

function atPlace<T>({ place }: PlannedNode, action: () => T): T {
  return place === undefined ? action() : at(place, action);
}

function overridden(earlier: NodeOptions, later: NodeOptions): NodeOptions {
  const kind = (later.model ?? later.eds) === undefined ? earlier : later;
  return {
    ...earlier,
    ...later,
    model: kind.model,
    eds: kind.eds,
    set: [...(earlier.set ?? []), ...(later.set ?? [])],
    bind: [...(earlier.bind ?? []), ...(later.bind ?? [])],
  };
}

function planNodes(options: NodeOptions, shelf: Shelf): PlannedNode[] {
  const { eds: edsFile, nodeId: ids = [undefined], serial } = options;
  const eds = edsFile === undefined ? undefined : shelf.eds(edsFile);
  const settings = { ...pick(options, { ...NAMEPLATE_SETTINGS, ...START_SETTINGS }), eds };
  // The serial number is put in below, so nodes that differ only in it share a model.
  const nameplate = pick({ ...options, serial: undefined }, NAMEPLATE_SETTINGS);
  const model = edsFile === undefined ? modelFor(settings) : shelf.model(edsFile, nameplate);
  const motion = motionIn(options, shelf);
  return ids.map((nodeId, i) => ({
    settings: { ...settings, nodeId },
    model:
      serial === undefined
        ? model
        : { ...model, identity: { ...model.identity, serial: (serial + i) >>> 0 } },
    motion,
    edsFile,
  }));
}

function motionIn(options: NodeOptions, shelf: Shelf): PlannedNode["motion"] {
  const { motion: file, motionLoop: loop = false } = options;
  if (file === undefined) {
    const orphan = Object.keys(options).find((key) => key.startsWith("motion"));
    if (orphan) throw new UsageError(`--${kebabCase(orphan)} needs a file to play; give --motion`);
    return undefined;
  }
  if (options.rpm) throw new UsageError("--rpm and --motion both move the shaft; give only one of them");
  const format = {
    timeColumn: options.motionTimeColumn,
    positionColumn: options.motionColumn,
    timeUnit: options.motionTimeUnit,
    positionUnit: options.motionUnit,
    decimalMark: options.motionDecimal,
    dateOrder: options.motionDateOrder,
  };
  return { ...shelf.motion(file, format), loop, file };
}
