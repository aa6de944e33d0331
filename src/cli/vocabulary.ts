/** What the decoder is told about the nodes on a bus. */
import { commonObjects, dataSheetOf } from "../buses/canopen/data-sheet.js";
import type { CanopenDevice } from "../buses/canopen/device.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { numbersIn } from "../buses/canopen/trace/narrator.js";
import { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { Simulation } from "../simulation/simulation.js";
import { isCanopen, planCanopenNode, type PlannedCanopenNode } from "./canopen.js";
import { planFrom, printRemarks, type Flags } from "./plan.js";
import { mount, switchOn } from "./start.js";

export type DecoderFlags = Flags & { readonly nodeId?: undefined };
type Introduction = Parameters<Decoder["introduce"]>;

export function vocabularyFor({ model }: PlannedCanopenNode): Vocabulary {
  return new Vocabulary(dataSheetOf(model).objects, commonObjects());
}

/** Gives a maker of decoders, since each bus needs its own. */
export async function decodersFor(flags: DecoderFlags): Promise<() => Decoder> {
  const { config, ...device } = flags;
  const known = config === undefined ? [] : (await planFrom(flags)).nodes.filter(isCanopen);
  // Beside a file, flags that name no device only amend the file's nodes.
  const describesOthers = config === undefined || (device.model ?? device.eds) !== undefined;
  const other = await planCanopenNode(describesOthers ? device : {});
  printRemarks([...known, other]);
  const [introductions, others] = [introduce(known), vocabularyFor(other)];
  return () => {
    const decoder = new Decoder(others);
    for (const introduction of introductions) decoder.introduce(...introduction);
    return decoder;
  };
}

/** The nodes are started on virtual time, which is the one sure way to learn what `set` makes of them. */
function introduce(nodes: readonly PlannedCanopenNode[]): Introduction[] {
  const simulation = new Simulation({});
  const vocabularies = new Map<string | undefined, Vocabulary>();
  return nodes.flatMap((planned): Introduction[] => {
    const mounted = mount(simulation, planned);
    switchOn(mounted, { ...planned, motion: undefined });
    const { node } = mounted.device as CanopenDevice;
    const vocabulary = vocabularies.get(planned.place) ?? vocabularyFor(planned);
    vocabularies.set(planned.place, vocabulary);
    return node.nodeId <= MAX_NODE_ID ? [[node.nodeId, vocabulary, numbersIn(node)]] : [];
  });
}
