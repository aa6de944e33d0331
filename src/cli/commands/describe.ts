import { join } from "node:path";
import { UsageError } from "../../base/errors.js";
import { kebabCase, printable, toByteString } from "../../base/text.js";
import { tableOf } from "../../device/recognition.js";
import type { DescriptionFile } from "../../device/device.js";
import { writeFile } from "../../app/files/access.js";
import { checkOutputs, fileUse, STDOUT } from "../../app/files/overlap.js";
import { inputsOf, planFrom, printRemarks, type Flags, type PlannedNode } from "../../app/plan.js";
import { mount } from "../../app/start.js";
import { Simulation } from "../../simulation/simulation.js";

type DescribeFlags = Flags & { readonly nodeId?: readonly unknown[]; readonly out?: string };

interface Selection {
  /** All are mounted, since the map of a ring shows the neighbours of a node too. */
  readonly nodes: readonly PlannedNode[];
  /** Without it, every node is described. */
  readonly chosenIds?: readonly unknown[];
}

/**
 * The description comes from real devices, so that it cannot differ from them.
 * `withoutEffect` are the given flags of `run` that no description shows.
 */
export async function describe({ out, ...flags }: DescribeFlags, withoutEffect: string[]): Promise<void> {
  const selection = await select(flags);
  printRemarks(selection.nodes);
  const tables = new Set(
    selection.nodes.flatMap(({ model: { findings } }) => (findings ? tableOf(findings).join("\n") : [])),
  );
  for (const table of tables) process.stderr.write(`${table}\n`);
  const files = new Map<string, DescriptionFile>();
  for (const file of filesOf(selection)) {
    const key = out === undefined ? "stdout" : file.name;
    if (differ(file, files.get(key) ?? file))
      throw new UsageError(`${flags.config} describes several nodes; choose one of them with --node-id`);
    files.set(key, file);
  }
  const written = [...files.keys()].flatMap((name) => fileUse("--out", out && join(out, name)));
  checkOutputs(inputsOf(selection.nodes), [...written, STDOUT]);
  if (withoutEffect.length > 0)
    remark(`no effect on the description: ${withoutEffect.map((key) => `--${kebabCase(key)}`).join(", ")}`);
  for (const { name, content } of files.values()) {
    if (out === undefined) process.stdout.write(content);
    else {
      writeFile(join(out, name), content);
      console.log(printable(join(out, name)));
    }
  }
}

/** `--node-id` makes nodes, as it does for `run`, unless it picks from those of a configuration. */
async function select(flags: DescribeFlags): Promise<Selection> {
  const { nodeId, ...others } = flags;
  if (nodeId === undefined || flags.config === undefined) return planFrom(flags);
  const { nodes } = await planFrom(others);
  const hasSeveralEntries = nodes.some(({ place }) => place !== nodes[0]?.place);
  const picksOne = nodeId.length === 1 && nodes.some(({ settings }) => settings.nodeId === nodeId[0]);
  return hasSeveralEntries || picksOne ? { nodes, chosenIds: nodeId } : planFrom(flags);
}

/** The nodes of a range differ only in their serial numbers, so the first stands for all. */
function filesOf({ nodes, chosenIds }: Selection): DescriptionFile[] {
  const simulation = new Simulation({});
  const mounted = nodes.map((planned) => ({
    place: planned.place,
    givenId: planned.settings.nodeId,
    node: mount(simulation, planned, simulation.wirings.of(planned.bus, planned.wire)),
  }));
  const withId = (id: unknown): typeof mounted => {
    const found = mounted.filter(({ node, givenId }) => node.id === id || givenId === id);
    if (found.length > 0) return found;
    const known = mounted.map(({ node }) => node.id).join(", ");
    throw new UsageError(`--node-id: there is no node ${String(id)}; the configuration has ${known}`);
  };
  const chosen = chosenIds?.flatMap(withId) ?? mounted;
  return [...new Set(chosen.map(({ place }) => place))].flatMap((place) => {
    const [first, second] = chosen.filter((each) => each.place === place).map(({ node }) => node);
    if (!first) return [];
    const file = first.device.describe();
    if (second && differ(file, second.device.describe()))
      remark(`${file.name} is that of node ${first.id}; the others of its range have other serial numbers`);
    return file;
  });
}

function differ(a: DescriptionFile, b: DescriptionFile): boolean {
  return toByteString(a.content) !== toByteString(b.content);
}

function remark(text: string): void {
  process.stderr.write(`vencoder: ${text}\n`);
}
