/** What the decoder is told about the nodes on a bus. */
import { at, UsageError } from "../base/errors.js";
import { printable } from "../base/text.js";
import type { CanopenDevice } from "../buses/canopen/device.js";
import { readEds } from "../buses/canopen/description/read.js";
import { LARGEST_EDS } from "../buses/canopen/description/size.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { candidatesFor, vocabularyFor, vocabularyOf } from "../buses/canopen/vocabularies.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { numbersIn } from "../buses/canopen/trace/narrator.js";
import type { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { readUpTo } from "../app/files/access.js";
import { checkOutputs, fileUse, STDOUT } from "../app/files/overlap.js";
import { parseNodeEds } from "../app/options.js";
import { inputsOf, planFrom, printRemarks, type Flags } from "../app/plan.js";
import { mount, switchOn } from "../app/start.js";
import { Simulation } from "../simulation/simulation.js";
import { isCanopen, planCanopenNode, type PlannedCanopenNode } from "./canopen.js";

export type DecoderFlags = Flags & { readonly nodeId?: undefined; readonly nodeEds?: readonly string[] };
type Introduction = Parameters<Decoder["introduce"]>;

/** Gives a maker of decoders, since each bus needs its own. */
export async function decodersFor({ nodeEds = [], ...flags }: DecoderFlags): Promise<() => Decoder> {
  const { config, ...device } = flags;
  const configured = config === undefined ? [] : (await planFrom(flags)).nodes;
  const known = configured.filter(isCanopen);
  const isNamed = (device.model ?? device.eds) !== undefined;
  // Beside a file, flags that name no device only amend the file's nodes.
  const other = await planCanopenNode(config === undefined || isNamed ? device : {});
  const sheets = nodeEds.flatMap((pair) => fileUse("--node-eds", parseNodeEds(pair).file));
  checkOutputs([...inputsOf([...configured, other]), ...sheets], [STDOUT]);
  printRemarks([...known, other]);
  const [candidates, introductions] = [
    candidatesFor(other.model, isNamed),
    [...introduce(known), ...described(nodeEds)],
  ];
  return () => {
    const decoder = new Decoder(candidates);
    for (const introduction of introductions) decoder.introduce(...introduction);
    return decoder;
  };
}

/** Any device's file, also one that could not be simulated. */
function described(pairs: readonly string[]): Introduction[] {
  const nodes = pairs.map(parseNodeEds);
  const twice = nodes.find(({ node }, i) => nodes.findIndex((other) => other.node === node) < i);
  if (twice) throw new UsageError(`--node-eds: node ${twice.node} is given twice`);
  return nodes.map(({ node, file }) => {
    const content = readUpTo(file, LARGEST_EDS);
    const { objects, remarks, unreadable } = at(file, () => readEds(content));
    for (const remark of [...remarks, ...unreadable]) process.stderr.write(`${printable(file)}: ${remark}\n`);
    const vocabulary = vocabularyOf(objects);
    return [node, vocabulary, vocabulary.defaults(node)];
  });
}

/** The nodes are started on virtual time, which is the one sure way to learn what `set` makes of them. */
function introduce(nodes: readonly PlannedCanopenNode[]): Introduction[] {
  const simulation = new Simulation({});
  const vocabularies = new Map<string | undefined, Vocabulary>();
  return nodes.flatMap((planned): Introduction[] => {
    const mounted = mount(simulation, planned);
    switchOn(mounted, { ...planned, motion: undefined });
    const { node } = mounted.device as CanopenDevice;
    const vocabulary = vocabularies.get(planned.place) ?? vocabularyFor(planned.model);
    vocabularies.set(planned.place, vocabulary);
    return node.nodeId <= MAX_NODE_ID ? [[node.nodeId, vocabulary, numbersIn(node)]] : [];
  });
}
