/** How bits and numbers are coded in the words of K3 and of TR's profile. */
export const SIGN = 2 ** 24;

export const has = (word: number, bit: number): boolean => (word & bit) !== 0;

/** Signed values are a sign and a magnitude, not a two's complement. The manual, 3.1.4. */
export const signedWord = (value: number): number => (value < 0 ? SIGN : 0) + (Math.abs(value) % SIGN);
export const fromSignedWord = (word: number): number => (word >= SIGN ? SIGN - word : word);

export const gray = (value: number): number => value ^ (value >>> 1);

export function fromGray(code: number): number {
  let value = 0;
  for (let rest = code; rest > 0; rest >>>= 1) value ^= rest;
  return value;
}

/** The high word comes first. */
export const joinWords = (words: readonly number[]): number =>
  words.reduce((value, word) => value * 0x10000 + word, 0);
