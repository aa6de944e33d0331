/** Where each device's words lie in the process image, which has them in ring order with no gaps. */
import { lengthOf } from "./ring.js";

export const MOST_DEVICES = 63;
/** A greater length in an ID word is a code, and no number of words. */
export const MOST_WORDS = 5;
/** The low bits of an ID code tell which ways a device has data. */
const HAS_OUTPUTS = 0x01;
export const HAS_INPUTS = 0x02;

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
    const inputAt = idWord & HAS_INPUTS ? (inputWords += size) - size : inputWords;
    return { idWord, size, inputAt, outputAt };
  });
  return { places, inputWords, outputWords };
}
