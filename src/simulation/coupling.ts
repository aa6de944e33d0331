/** The words of `follow`, in a command, a flag or a configuration. */
import { parseInteger } from "../base/parse.js";
import type { Words } from "../base/words.js";
import { Quantity } from "./axis-control.js";

export const COUPLING_USAGE = "NODE [RATIO [OFFSET]]";

export interface Coupling {
  readonly leader: number;
  readonly gear: { readonly ratio?: number; readonly offset?: number };
}

export function readCoupling(words: Words): Coupling {
  return {
    leader: words.take("NODE", (word) => parseInteger(word, 1, 0xffff)),
    gear: {
      ratio: words.optional("RATIO", Quantity.ratio),
      offset: words.optional("OFFSET", Quantity.position),
    },
  };
}
