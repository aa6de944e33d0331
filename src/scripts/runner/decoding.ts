/** What the frames of one wire show of the nodes that a case speaks of. */
import { describeMeaning, type Decoder, type NodeAddress, type Observation } from "../../fieldbus/trace.js";
import type { Micros } from "../../time/clock.js";
import type { Subject } from "../subject.js";

const LONGEST_WORDS = 300;
const MOST_STANDING = 64;
const MOST_DEFERRED = 10_000;

/** Its `node` is the address of the subject. `errors` goes with each cycle in which some stand. */
export type Seen =
  Observation | { readonly node: NodeAddress; readonly kind: "errors"; readonly errors: readonly string[] };

export interface Decoded {
  /** A frame that only repeats the one before has none. */
  readonly words?: string;
  readonly seen: readonly Seen[];
}

export class Decoding {
  private readonly decoder: Decoder;
  private observations: Observation[] = [];
  private readonly deferred: (() => void)[] = [];
  /** For each subject, the texts of its alarms by their codes. */
  private readonly standing = new Map<Subject, Map<number, string>>();

  /** @param subjects They are all on one wire. */
  constructor(private readonly subjects: readonly [Subject, ...Subject[]]) {
    this.decoder = decoderFor(subjects, (observation) => this.observations.push(observation));
  }

  decode(frame: unknown, time: Micros): Decoded {
    this.observations = [];
    const meaning = this.decoder.decode(frame, time);
    this.decoder.takeProblems();
    const seen = this.observations.length > 0 ? this.subjects.flatMap((subject) => this.seenOf(subject)) : [];
    return { words: meaning.isRepeat ? undefined : describeMeaning(meaning).slice(0, LONGEST_WORDS), seen };
  }

  /** Most cases pass without asking what a frame means. When one asks, all frames so far are decoded in their order. */
  defer(frame: unknown, time: Micros): () => Decoded {
    let decoded: Decoded | undefined;
    if (this.deferred.push(() => (decoded = this.decode(frame, time))) > MOST_DEFERRED) this.catchUp();
    return () => {
      if (!decoded) this.catchUp();
      return decoded as Decoded;
    };
  }

  private catchUp(): void {
    for (const decode of this.deferred.splice(0)) decode();
  }

  private seenOf(subject: Subject): Seen[] {
    const { address: node = "" } = subject;
    const meant = this.decoder.nodeNamed?.(String(node)) ?? node;
    const own = this.observations.filter((each) => each.node === meant).map((each) => ({ ...each, node }));
    const standing = this.standing.get(subject) ?? new Map<number, string>();
    this.standing.set(subject, standing);
    for (const each of own) {
      if (each.kind === "disconnected") standing.clear();
      if (each.kind !== "alarm") continue;
      if (each.appears && standing.size < MOST_STANDING) standing.set(each.code, each.text);
      // An end that names no alarm which stands is the end of all.
      else if (!each.appears && !standing.delete(each.code) && each.code === 0) standing.clear();
    }
    return own.some(isCycle) && standing.size > 0
      ? [...own, { node, kind: "errors", errors: [...standing.values()] }]
      : own;
  }
}

/** In an error, a PROFIBUS slave may be asked for nothing but its diagnosis. */
function isCycle(seen: Observation): boolean {
  return (
    seen.kind === "position" || seen.kind === "inputs" || (seen.kind === "read" && seen.name === "diagnosis")
  );
}

export function decoderFor(
  subjects: readonly [Subject, ...Subject[]],
  observe?: (observation: Observation) => void,
): Decoder {
  const known = subjects.flatMap(({ address, description, isDescribed, dialect }) =>
    // Without a start-up to tell what a device is, the usual model is presumed.
    address !== undefined && (isDescribed || dialect.frames) ? [[address, description] as const] : [],
  );
  const [{ bus, dialect, description }] = subjects;
  return bus.tracing.decoder({ nodes: new Map(known), others: dialect.frames && description }, observe);
}
