/** Frames in a bus's notation, in which `?` is any digit, `*` any further data, `|` a choice, and `[ ]` a value. */
import { UsageError } from "../../base/errors.js";
import { bytesToHex, hex, hexToBytes } from "../../base/hex.js";
import { expected } from "../../base/parse.js";
import { quote } from "../../base/text.js";
import { exact, isQuantity } from "./expression.js";
import { variable, type Variables } from "./variables.js";

const MOST_ALTERNATIVES = 256;

export interface Notation {
  /** Reads like "a frame such as 701#R", for a message. */
  readonly examples: string;
  readonly isLittleEndian: boolean;
  /** Gives a pattern as frames are heard. `dataOf` puts in the variables of its data. */
  spell(source: string, dataOf: (source: string) => string, variables: Variables): string;
  /** Gives the regular expression for such a text, or `undefined` if it stands for no frame. */
  expression(text: string): string | undefined;
}

export interface Pattern {
  readonly text: string;
  /** A frame that matches, with 0 for each `?`. */
  readonly example: string;
  readonly exact: boolean;
  matches(frame: string): boolean;
  /** The bytes in brackets, of a frame that matches. */
  readonly fieldOf?: (frame: string) => Uint8Array;
}

export function parsePattern(source: string | undefined, variables: Variables, notation: Notation): Pattern {
  const choices = alternativesIn((source ?? "").toUpperCase()).map((choice) => {
    const marked = notation.spell(choice, (data) => withVariables(data, variables, notation), variables);
    const [, before, field] = /^([^[\]]*)\[((?:[0-9A-F?]{2}){1,64})\][^[\]]*$/.exec(marked) ?? [];
    const text = before === undefined ? marked : marked.replace(/[[\]]/g, "");
    const expression = notation.expression(text);
    if (expression === undefined) throw expected(notation.examples, source);
    return { text, regex: new RegExp(`^${expression}$`), start: before?.length, length: field?.length ?? 0 };
  });
  const text = choices.map((choice) => choice.text).join("|");
  const chosenBy = (frame: string): (typeof choices)[number] | undefined =>
    choices.find(({ regex }) => regex.test(frame));
  const fieldOf = (frame: string): Uint8Array => {
    const { start = 0, length = 0 } = chosenBy(frame) ?? {};
    return hexToBytes(frame.slice(start, start + length));
  };
  return {
    text,
    example: exampleOf(choices[0]?.text ?? ""),
    exact: !/[?*|]/.test(text),
    matches: (frame) => chosenBy(frame) !== undefined,
    fieldOf: choices.every(({ start }) => start !== undefined) ? fieldOf : undefined,
  };
}

export const exampleOf = (text: string): string => text.replaceAll("?", "0").replace(/\*$/, "");

export const wildcards = (text: string): string =>
  text.replaceAll("?", "[0-9A-F]").replace(/\*$/, "[0-9A-F]*");

/** `A|B` and `A(B|C)D` are multiplied out. */
function alternativesIn(source: string): string[] {
  const all = source.split(/\|(?![^(]*\))/).flatMap((whole) =>
    whole.split(/\(([^()]*)\)/).reduce(
      (starts, part, i) => {
        const ends = i % 2 === 0 ? [part] : part.split("|");
        checkCount(starts.length * ends.length);
        return starts.flatMap((start) => ends.map((end) => start + end));
      },
      [""],
    ),
  );
  checkCount(all.length);
  return all;
}

function checkCount(count: number): void {
  if (count > MOST_ALTERNATIVES)
    throw new UsageError(`a pattern has more than ${MOST_ALTERNATIVES} alternatives, the limit`);
}

/** Digits may follow a variable, so the longest known name counts. `$X:4` is its number in 4 bytes. */
function withVariables(source: string, variables: Variables, { isLittleEndian }: Notation): string {
  const filled = source.replace(/(\$\w*)(?::([1-8]))?/g, (_all, word: string, size: string | undefined) => {
    if (size !== undefined) return sized(word, Number(size), variables, isLittleEndian);
    const [name = word] = [...variables.keys()]
      .filter((known) => word.startsWith(known))
      .sort((a, b) => b.length - a.length);
    const {
      value,
      bytes = value instanceof Uint8Array ? value : undefined,
      isPlaceholder,
    } = variable(name, variables);
    if (!bytes && !isPlaceholder)
      throw new UsageError(`${quote(name)} has no size; give its bytes, as in ${name}:4`);
    return (bytes ? bytesToHex(bytes) : "00") + word.slice(name.length);
  });
  return filled.replaceAll(".", "");
}

function sized(name: string, size: number, variables: Variables, isLittleEndian: boolean): string {
  const { value = 0n } = variable(name, variables);
  const [number, bits] = [isQuantity(value) ? exact(value) : value, 8 * size];
  if (
    typeof number !== "bigint" ||
    (BigInt.asUintN(bits, number) !== number && BigInt.asIntN(bits, number) !== number)
  )
    throw expected(`as ${name} a whole number that fits ${bits} bits`, value);
  const bytes = hexToBytes(hex(BigInt.asUintN(bits, number), 2 * size));
  return bytesToHex(isLittleEndian ? bytes.reverse() : bytes);
}
