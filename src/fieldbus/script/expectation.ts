/** What a step asks of a value, and the name under which it keeps it. */
import { sameBytes } from "../../base/bytes.js";
import { UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import { expected, parseHex, parseText } from "../../base/parse.js";
import { plural, readableText } from "../../base/text.js";
import { formatValue, type Value } from "../../base/value.js";
import type { Words } from "../../base/words.js";
import {
  evaluate,
  exact,
  isQuantity,
  parseOperand,
  parseSum,
  type Expression,
  type Quantity,
} from "./expression.js";
import { Mismatch } from "./step.js";
import { isVariableName, parseVariableName, variable, type Variables } from "./variables.js";

/** A value as a step has found it. */
export interface Measured {
  readonly value: Value;
  /** Its size in bytes. With it, a value equals both its number and its bits. */
  readonly size?: number;
  /** With them, it equals a variable from the bus only if their bytes are the same. */
  readonly bytes?: Uint8Array;
  /** Nothing says whether it has a sign, so a negative bound or value reads it as having one. */
  readonly isOfAnySign?: boolean;
  /** It was a 32-bit floating-point number on the bus. */
  readonly isSingle?: boolean;
  /** For a message, if the bus has its own way to show it. */
  readonly shown?: string;
}

export interface Condition {
  readonly wantsText: boolean;
  holds(measured: Measured, variables: Variables): boolean;
  describe(variables: Variables): string;
}

export interface Expectation {
  readonly condition?: Condition;
  readonly keepAs?: string;
}

export type Range = readonly [low: Expression, high: Expression];

/** Takes the rest of the line. `isWhole` is false for a value that no mask suits. */
export function parseExpectation(words: Words, known: Variables, isWhole = true): Expectation {
  const keepAs = words.named("as", parseVariableName);
  const condition = conditionIn(words, known, isWhole);
  if (keepAs) known.set(keepAs, { isPlaceholder: true });
  return { condition, keepAs };
}

/** Throws a `Mismatch`, or keeps the value. */
export function settle({ condition, keepAs }: Expectation, measured: Measured, variables: Variables): void {
  const { value, bytes, shown = formatValue(value) } = measured;
  if (condition && !condition.holds(measured, variables))
    throw new Mismatch(`expected ${condition.describe(variables)}, got ${shown}`);
  if (keepAs) variables.set(keepAs, { value: isQuantity(value) ? exact(value) : value, bytes });
}

export function parseRange(text: string | undefined, known: Variables): Range {
  const malformed = (): UsageError => expected("a whole number or a range such as 9..11", text);
  const bounds = (text ?? "").split("..");
  if (bounds.length > 2 || bounds.some((bound) => !/^[^.]/.test(bound.trim()))) throw malformed();
  const [low, high = low] = bounds.map((bound) => parseSum(bound, known)) as [Expression, Expression?];
  if ((low(known) ?? -Infinity) > (high(known) ?? Infinity)) throw malformed();
  return [low, high];
}

function conditionIn(words: Words, known: Variables, isWhole: boolean): Condition | undefined {
  if (words.skip("in")) return between(parseRange(words.rest().join(" "), known));
  const mask = words.named("mask", (word) => BigInt(parseHex(word, 8)));
  if (words.done && mask === undefined) return undefined;
  const isNegated = words.skip("!=");
  if (!isNegated && !words.skip("="))
    throw expected('"= VALUE", "!= VALUE", "in LOW..HIGH", "aborts CODE" or "as $NAME"', words.peek());
  const text = [words.take("value", parseText), ...words.rest()].join(" ");
  const operand = parseOperand(text, known);
  // A mask also applies to a value from the bus.
  if (mask !== undefined) checkMask(mask, text, bytesOf(text, known) ? undefined : operand(known), isWhole);
  return {
    wantsText: typeof operand(known) === "string",
    holds(measured, variables) {
      const [{ bytes }, kept, wanted] = [measured, bytesOf(text, variables), evaluate(operand, variables)];
      checkSelects(mask, measured);
      // Bytes of two sizes are never the same, and yet their numbers need not differ.
      if (kept && bytes && (!isNegated || kept.length === bytes.length))
        return sameBytes(masked(bytes, mask), masked(kept, mask)) !== isNegated;
      // A number and a text are neither equal nor different, or "!=" would hold on every device.
      return (
        isQuantity(measured.value) === isQuantity(wanted) && equals(measured, wanted, mask) !== isNegated
      );
    },
    describe: (variables) =>
      `${isNegated ? "other than " : ""}${describeOperand(text, operand, variables)}${mask === undefined ? "" : ` under the mask 0x${mask.toString(16)}`}`,
  };
}

function between(range: Range): Condition {
  const boundsOf = (variables: Variables): Quantity[] => range.map((bound) => evaluate(bound, variables));
  return {
    wantsText: false,
    holds(measured, variables) {
      const [low = 0, high = 0] = boundsOf(variables);
      const value = readBeside(low, measured);
      return isQuantity(value) && value >= low && value <= high;
    },
    describe: (variables) => `a value from ${boundsOf(variables).join(" to ")}`,
  };
}

/** A check whose result is the same for every device checks nothing. */
function checkMask(mask: bigint, text: string, constant: Value | undefined, isWhole: boolean): void {
  if (mask === 0n) throw new UsageError("the mask 0 selects no bit, so the value would not be checked");
  if (constant === undefined) return;
  const bits = isQuantity(constant) ? exact(constant) : constant;
  if (typeof bits !== "bigint" || !isWhole)
    throw new UsageError("a mask needs an object and a value that are whole numbers");
  if ((bits & mask) !== bits)
    throw new UsageError(
      `${text} has bits outside the mask 0x${mask.toString(16)}, so it can never match; a mask is hexadecimal, and a value only with 0x or h`,
    );
}

function checkSelects(mask: bigint | undefined, { size }: Measured): void {
  if (mask !== undefined && size !== undefined && BigInt.asUintN(8 * size, mask) === 0n)
    throw new Mismatch(`the mask selects no bit of the ${plural(size, "byte")} that came`);
}

/** Those of a variable that has come from the bus. */
function bytesOf(text: string, variables: Variables): Uint8Array | undefined {
  return isVariableName(text) ? variable(text, variables).bytes : undefined;
}

function equals(measured: Measured, wanted: Value, mask: bigint | undefined): boolean {
  const { size, isSingle } = measured;
  const value = readBeside(wanted, measured);
  if (!isQuantity(value) || !isQuantity(wanted)) return textOf(value) === textOf(wanted);
  const [got, number] = [exact(value), exact(wanted)];
  if (isSingle || typeof got === "number")
    return Number(got) === Number(number) || Number(got) === Math.fround(Number(number));
  if (typeof number === "number") return false;
  const readings = size === undefined ? [got] : [got, BigInt.asUintN(8 * size, got)];
  return readings.some((reading) => (reading & (mask ?? -1n)) === (number & (mask ?? -1n)));
}

function readBeside(other: Value, { value, size = 0, isOfAnySign }: Measured): Value {
  const isSigned = isOfAnySign && typeof value === "bigint" && isQuantity(other) && other < 0;
  return isSigned ? BigInt.asIntN(8 * size, value) : value;
}

/** Bytes equal their hexadecimal digits in quotes. */
function textOf(value: Value): string | undefined {
  if (isQuantity(value)) return undefined;
  return typeof value === "string" ? readableText(value) : bytesToHex(value);
}

function masked(bytes: Uint8Array, mask: bigint | undefined): Uint8Array {
  return mask === undefined ? bytes : bytes.map((byte, i) => byte & Number((mask >> BigInt(8 * i)) & 0xffn));
}

function describeOperand(text: string, operand: Expression<Value>, variables: Variables): string {
  const bytes = bytesOf(text, variables);
  if (bytes) return `${text} (bytes ${bytesToHex(bytes.subarray(0, 32))})`;
  return /[$*/%]|.[+-]/.test(text) && !text.startsWith('"')
    ? `${text} (${formatValue(evaluate(operand, variables))})`
    : text;
}
