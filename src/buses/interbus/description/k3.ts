/** The words and the parameters of profile K3. The manual, 2.4.3 and 3. */
import { fromGray, fromSignedWord } from "./codes.js";

export const Control = { enable: 0x8000_0000, zeroShift: 0x4000_0000 };
export const Status = { invalid: 0x8000_0000, parameters: 0x4000_0000 };
export const NUMBER_SHIFT = 25;
export const VALUE_BITS = 0x1ff_ffff;

/** That of a parameter, or in a status word the code of a malfunction. */
export const numberIn = (word: number): number => (word >>> NUMBER_SHIFT) & 0x0f;

export const Malfunction = { none: 0, value: 1, number: 2, memory: 3 };
export const MALFUNCTIONS = [
  "none",
  "a parameter is out of range",
  "unknown parameter number",
  "the memory is defective",
];

export const tellMalfunction = (code: number): string =>
  `malfunction ${code}: ${MALFUNCTIONS[code] ?? "the manual has no such code"}`;

export const K3_PARAMETERS = {
  steps: { number: 1, name: "Steps per revolution" },
  revolutions: { number: 2, name: "Measuring length in revolutions" },
  coding: { number: 3, name: "Coding of the position" },
  preset: { number: 4, name: "Preset value" },
  shift: { number: 5, name: "Zero shift" },
  offset: { number: 6, name: "Offset" },
  divisor: { number: 8, name: "Divisor of the measuring length" },
};

export type K3Key = keyof typeof K3_PARAMETERS;
export type K3Set = Readonly<Record<K3Key, number>>;
type Coded = Pick<K3Set, "coding">;

export const K3_KEYS = Object.keys(K3_PARAMETERS) as K3Key[];
export const keyOfNumber = (number: number): K3Key | undefined =>
  K3_KEYS.find((key) => K3_PARAMETERS[key].number === number);

export const rangeOf = ({
  steps,
  revolutions,
  divisor,
}: Pick<K3Set, "steps" | "revolutions" | "divisor">): number =>
  divisor > 0 ? Math.floor((steps * revolutions) / divisor) : 0;

/** The manual, 3.1.4. */
export const CODINGS = { first: 1, last: 6 };
export const isSigned = ({ coding }: Coded): boolean => coding === 3 || coding === 4;
export const isGray = ({ coding }: Coded): boolean => coding >= 5;
export const isReversed = ({ coding }: Coded): boolean => coding % 2 === 0;

/** The manual, 3.1.5 to 3.1.7. */
export const hasSign = (set: Coded, key: K3Key): boolean =>
  key === "shift" || key === "offset" || (key === "preset" && isSigned(set));

export function positionIn(inputs: number, format: Coded): number {
  const word = inputs & VALUE_BITS;
  return isSigned(format) ? fromSignedWord(word) : isGray(format) ? fromGray(word) : word;
}
