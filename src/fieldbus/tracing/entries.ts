import type { Meaning, Problem } from "../trace.js";
import type { TraceEntry } from "../view.js";

/** A decoded frame as lines of a live trace. `noun` stands before a node's address, such as "slave". */
export function entriesOf(
  noun: string,
  frame: string,
  { node, service, text, tone }: Meaning,
  problems: readonly Problem[],
): TraceEntry[] {
  return [
    { frame, text: `${node === undefined ? "" : `${noun} ${node} `}${service} ${text}`.trimEnd(), tone },
    ...problems.map(({ node: about, problem }) => ({
      text: about === undefined ? problem : `${noun} ${about}: ${problem}`,
    })),
  ];
}
