/** The words of `follow`, in a command, a flag or a configuration. */
import { parseInteger } from "../base/parse.js";
import type { Words } from "../base/words.js";
import { Quantity } from "./quantity.js";

export const COUPLING_USAGE = "NODE [RATIO [OFFSET]] [backlash PLAY]";

export interface Coupling {
  readonly leader: number;
  readonly gear: { readonly ratio?: number; readonly offset?: number; readonly backlash?: number };
}

export function readCoupling(words: Words): Coupling {
  const backlash = words.named("backlash", Quantity.amplitude);
  return {
    leader: words.take("NODE", (word) => parseInteger(word, 1, 0xffff)),
    gear: {
      ratio: words.optional("RATIO", Quantity.ratio),
      offset: words.optional("OFFSET", Quantity.position),
      backlash,
    },
  };
}
