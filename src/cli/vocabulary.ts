/** What the decoder is told about the nodes on a bus. */
import { commonObjects, dataSheetOf } from "../buses/canopen/data-sheet.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { Vocabulary } from "../buses/canopen/trace/vocabulary.js";
import { createSimulation } from "../simulation/simulation.js";
import { mount, planFrom, planOne, printRemarks, switchOn, type Flags, type PlannedNode } from "./plan.js";

export type DecoderFlags = Omit<Flags, "nodeId">;
type Introduction = Parameters<Decoder["introduce"]>;

export function vocabularyFor({ model }: PlannedNode): Vocabulary {
  return new Vocabulary(dataSheetOf(model).objects, commonObjects());
}

/** Gives a maker of decoders, since each bus needs its own. */
export async function decodersFor(flags: DecoderFlags): Promise<() => Decoder> {
  const { config, ...device } = flags;
  const known = config === undefined ? [] : (await planFrom(flags)).nodes;
  // Beside a file, flags that name no device only amend the file's nodes.
  const describesOthers = config === undefined || (device.model ?? device.eds) !== undefined;
  const other = await planOne(describesOthers ? device : {});
  printRemarks([...known, other]);
  const [introductions, others] = [introduce(known), vocabularyFor(other)];
  return () => {
    const decoder = new Decoder(others);
    for (const introduction of introductions) decoder.introduce(...introduction);
    return decoder;
  };
}

/** The nodes are started on virtual time, which is the one sure way to learn what `set` makes of them. */
function introduce(nodes: readonly PlannedNode[]): Introduction[] {
  const simulation = createSimulation();
  const vocabularies = new Map<string | undefined, Vocabulary>();
  return nodes.flatMap((planned): Introduction[] => {
    const mounted = mount(simulation, planned);
    switchOn(mounted, { ...planned, motion: undefined });
    const { nodeId, dictionary } = mounted.device.node;
    const vocabulary = vocabularies.get(planned.place) ?? vocabularyFor(planned);
    vocabularies.set(planned.place, vocabulary);
    const numbers = dictionary.entries.flatMap(({ address, held }) =>
      typeof held === "number" ? [[address, held] as const] : [],
    );
    return nodeId <= MAX_NODE_ID ? [[nodeId, vocabulary, numbers]] : [];
  });
}
