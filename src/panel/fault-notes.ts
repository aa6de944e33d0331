import { plural, printable } from "../base/text.js";
import type { PanelContext } from "./context.js";

/** log2asc gives up at a long line, even if it is a comment. */
const LONGEST_WORDS = 120;

/** Hears of each fault's start and end as a trace says it, with the channel of its node. Returns how to stop. */
export function watchFaults(
  { simulation, wires }: PanelContext,
  hear: (text: string, channel: string) => void,
): () => void {
  return simulation.faultEvents.listen(({ node, words, isStart, strikes }) => {
    const wiring = simulation.members.find(({ id }) => id === node)?.wiring;
    const { channel = "" } = wires.find((wire) => wire.wiring === wiring) ?? {};
    const news = isStart ? "begins" : `ends after ${plural(strikes, "strike")}`;
    hear(`node ${node} fault ${news}: ${printable(words).slice(0, LONGEST_WORDS)}`, channel);
  });
}
