/** Where each device's words lie in the process image, which has them in ring order with no gaps. */
import { lengthOf } from "./ring.js";

export const MOST_DEVICES = 63;
/** The low bits of an ID code tell which ways a device has data. */
const HAS_OUTPUTS = 0x01;

export interface Place {
  readonly idWord: number;
  readonly size: number;
  readonly inputAt: number;
  /** `undefined` for a device that only sends. */
  readonly outputAt: number | undefined;
}

export interface Layout {
  readonly places: readonly Place[];
  readonly inputWords: number;
  readonly outputWords: number;
}

export function layOut(idWords: readonly number[]): Layout {
  let [inputWords, outputWords] = [0, 0];
  const places = idWords.map((idWord) => {
    const size = lengthOf(idWord);
    const outputAt = idWord & HAS_OUTPUTS ? (outputWords += size) - size : undefined;
    return { idWord, size, inputAt: (inputWords += size) - size, outputAt };
  });
  return { places, inputWords, outputWords };
}
