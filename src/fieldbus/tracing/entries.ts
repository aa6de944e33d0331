import type { Meaning, Problem } from "../trace.js";
import type { TraceEntry } from "../view.js";

/** A decoded frame as lines of a live trace. `noun` stands before a node's address, such as "slave". */
export function entriesOf(
  noun: string,
  frame: string,
  { node, service, text, tone }: Meaning,
  problems: readonly Problem[],
): TraceEntry[] {
  // A refusal is a problem too, but needs no second line.
  const news = problems.filter(({ problem }) => text === "" || !problem.endsWith(text));
  return [
    { frame, text: `${node === undefined ? "" : `${noun} ${node} `}${service} ${text}`.trimEnd(), tone },
    ...news.map(({ node: about, problem }) => ({
      text: about === undefined ? problem : `${noun} ${about}: ${problem}`,
    })),
  ];
}
