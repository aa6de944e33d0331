import type { TraceEntry } from "../../../fieldbus/view.js";
import type { Micros } from "../../../time/clock.js";
import type { Address } from "../stack/dictionary/address.js";
import type { CanopenNode } from "../stack/node.js";
import type { Frame } from "../wire/frame.js";
import { formatFrame } from "../wire/notation.js";
import { Decoder } from "./decoder.js";
import { describeMeaning, describeProblem } from "../../../fieldbus/trace.js";
import { allAlike } from "./identity.js";
import type { ServiceName } from "./meaning.js";
import { Vocabulary } from "./vocabulary.js";

const TONES: Partial<Record<ServiceName, TraceEntry["tone"]>> = {
  EMCY: "bad",
  error: "bad",
  SDO: "service",
  LSS: "service",
  NMT: "service",
  heartbeat: "background",
  guard: "background",
  SYNC: "background",
};

/** The nodes of a range share their capabilities, and so one vocabulary. */
const vocabularies = new WeakMap<object, Vocabulary>();

/** Tells the traffic of a bus whose nodes can be looked at, so it needs no trace from their start. */
export class Narrator {
  private readonly decoder = new Decoder(allAlike(new Vocabulary([])));

  constructor(private readonly nodes: () => readonly CanopenNode[]) {
    for (const node of nodes()) this.introduce(node);
  }

  tell(frame: Frame, time: Micros): TraceEntry[] {
    const meaning = this.decoder.decode(frame, time);
    const tone = meaning.abortCode === undefined ? TONES[meaning.service] : "bad";
    const problems = this.decoder.takeProblems().map((problem) => ({ text: describeProblem(problem) }));
    // It may have another ID now, and has lost what was not saved.
    const booted =
      meaning.service === "boot-up" && this.nodes().find(({ nodeId }) => nodeId === meaning.node);
    if (booted) this.introduce(booted);
    return [{ frame: formatFrame(frame), text: describeMeaning(meaning), tone }, ...problems];
  }

  private introduce(node: CanopenNode): void {
    const vocabulary = vocabularies.get(node.capabilities) ?? new Vocabulary(node.dictionary.objects);
    vocabularies.set(node.capabilities, vocabulary);
    this.decoder.introduce(node.nodeId, vocabulary, numbersIn(node));
  }
}

export function numbersIn({ dictionary }: CanopenNode): (readonly [Address, number])[] {
  return dictionary.entries.flatMap(({ address, held }) =>
    typeof held === "number" ? [[address, held] as const] : [],
  );
}
