/** What the decoders are told about the nodes on each bus. */
import { at, UsageError } from "../base/errors.js";
import { printable } from "../base/text.js";
import type { CanopenDevice } from "../buses/canopen/device.js";
import { readEds } from "../buses/canopen/description/read.js";
import { LARGEST_EDS } from "../buses/canopen/description/size.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { candidatesFor, vocabularyFor, vocabularyOf } from "../buses/canopen/vocabularies.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { numbersIn } from "../buses/canopen/trace/narrator.js";
import { BusSummary } from "../buses/canopen/trace/summary.js";
import type { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { readUpTo } from "../app/files/access.js";
import { checkOutputs, fileUse, STDOUT } from "../app/files/overlap.js";
import { parseNodeEds } from "../app/options.js";
import { inputsOf, planFrom, planOne, printRemarks, type Flags, type PlannedNode } from "../app/plan.js";
import { mount, switchOn } from "../app/start.js";
import type { KnownDevices, NodeAddress } from "../fieldbus/trace.js";
import { Simulation } from "../simulation/simulation.js";
import { isCanopen, planCanopenNode, type PlannedCanopenNode } from "./canopen.js";

export type DecoderFlags = Flags & { readonly nodeId?: undefined; readonly nodeEds?: readonly string[] };
type Introduction = Parameters<Decoder["introduce"]>;

export interface Knowledge {
  /** Each channel needs its own. It knows more than descriptions can say: `--node-eds`, and the mappings of `set`. */
  canDecoder(): Decoder;
  canSummary(): BusSummary;
  /** For any other bus, by the name of its kind. */
  devicesOn(bus: string): KnownDevices;
}

export async function knowledgeFrom({ nodeEds = [], ...flags }: DecoderFlags): Promise<Knowledge> {
  const { config, ...device } = flags;
  const configured = config === undefined ? [] : (await planFrom(flags)).nodes;
  const known = configured.filter(isCanopen);
  const isNamed = (device.model ?? device.eds) !== undefined;
  // Beside a file, flags that name no device only amend the file's nodes.
  const named = await planOne(config === undefined || isNamed ? device : {});
  const other = isCanopen(named) ? named : await planCanopenNode({});
  const sheets = nodeEds.flatMap((pair) => fileUse("--node-eds", parseNodeEds(pair).file));
  checkOutputs([...inputsOf([...configured, named]), ...sheets], [STDOUT]);
  printRemarks([...configured, named]);
  const [candidates, introductions] = [
    candidatesFor(other.model, isNamed && other === named),
    [...introduce(known), ...described(nodeEds)],
  ];
  const addressed = known.length < configured.length ? byAddress(configured) : [];
  const canDecoder = (): Decoder => {
    const decoder = new Decoder(candidates);
    for (const introduction of introductions) decoder.introduce(...introduction);
    return decoder;
  };
  return {
    canDecoder,
    canSummary: () => new BusSummary(canDecoder()),
    devicesOn(name) {
      const isOn = ({ bus }: PlannedNode): boolean => bus.kind.name === name;
      const describe = ({ bus, model }: PlannedNode): unknown => bus.describe(model);
      return {
        nodes: new Map(
          addressed.flatMap(([address, node]) => (isOn(node) ? [[address, describe(node)]] : [])),
        ),
        others: isOn(named) ? describe(named) : undefined,
      };
    },
  };
}

/** All are mounted, as `run` would, since a default address may follow from a node's place among them. */
function byAddress(nodes: readonly PlannedNode[]): [NodeAddress, PlannedNode][] {
  const simulation = new Simulation({});
  return nodes.flatMap((planned) => {
    const wiring = simulation.wirings.of(planned.bus, planned.wire);
    const { device } = mount(simulation, planned, wiring);
    const addresses = [wiring.network.addressOf(device), wiring.network.nameOf?.(device) ?? []].flat();
    return addresses.map((address): [NodeAddress, PlannedNode] => [address, planned]);
  });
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
