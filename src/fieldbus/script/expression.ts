/** The sums of a script. Whole numbers stay whole and exact, whatever their size on the bus. */
import { UsageError } from "../../base/errors.js";
import { expected, toDecimal, toInteger } from "../../base/parse.js";
import { quote } from "../../base/text.js";
import { formatValue, type Value } from "../../base/value.js";
import { Words } from "../../base/words.js";
import { isVariableName, variable, type Variables } from "./variables.js";

const TOKEN = /\$\w+|\d*\.?\d+\.?e[+-]?\d+\b|[\w.]+|\S/gi;
const MOST_TOKENS = 200;
const LARGEST = 2 ** 140;
const LEVELS = [
  ["+", "-"],
  ["*", "/", "%"],
];

export type Quantity = bigint | number;

/** It gives `undefined` while a variable in it has no value yet. */
export type Expression<T = Quantity> = (variables: Variables) => T | undefined;

export const isQuantity = (value: unknown): value is Quantity =>
  typeof value === "bigint" || typeof value === "number";

export const unquoted = (text: string): string => text.replace(/^"(.*)"$/s, "$1");

/** A text in quotes, a variable of any kind, or a sum. */
export function parseOperand(text: string, known: Variables): Expression<Value> {
  if (/^"[^"]*"$/s.test(text)) return () => unquoted(text);
  if (!isVariableName(text)) return parseSum(text, known);
  variable(text, known);
  return (variables) => variable(text, variables).value;
}

/** What is wrong whatever the device says, such as a division by 0, is refused at once. */
export function parseSum(text: string, known: Variables): Expression {
  const tokens = text.match(TOKEN) ?? [];
  if (tokens.length > MOST_TOKENS) throw new UsageError(`a sum has more than ${MOST_TOKENS} parts`);
  const words = new Words(tokens);
  const malformed = (): UsageError => expected("a number, a text in quotes, a variable or a sum", text);

  const readFactor = (): Expression => {
    const word = words.next() ?? "";
    if (word === "+") return readFactor();
    if (word === "-") return combined(() => 0n, word, readFactor());
    if (word === "(") {
      const inner = readLevel(0);
      if (!words.skip(")")) throw malformed();
      return inner;
    }
    if (isVariableName(word)) return (variables) => quantityOf(word, variables);
    const number = toInteger(word) ?? toDecimal(word);
    if (number === undefined) throw malformed();
    // "3.0" asks for a division with a fraction.
    return () => (word.includes(".") ? Number(number) : number);
  };
  const readLevel = (level: number): Expression => {
    const operators = LEVELS[level];
    if (!operators) return readFactor();
    let left = readLevel(level + 1);
    while (operators.includes(words.peek() ?? ""))
      left = combined(left, words.next() ?? "", readLevel(level + 1));
    return left;
  };

  const sum = readLevel(0);
  if (!words.done) throw malformed();
  sum(known);
  return sum;
}

/** For a running step, by when each variable has its value. */
export function evaluate<T>(expression: Expression<T>, variables: Variables): T {
  const value = expression(variables);
  if (value === undefined) throw new UsageError("a variable in it has got no value");
  return value;
}

/** A number without a fraction becomes a `bigint`, so that it can be masked and compared exactly. */
export function exact(quantity: Quantity): Quantity {
  return Number.isInteger(quantity) ? BigInt(quantity) : quantity;
}

function quantityOf(name: string, variables: Variables): Quantity | undefined {
  const { value } = variable(name, variables);
  if (value === undefined || isQuantity(value)) return value;
  throw new UsageError(`${quote(name)} is ${formatValue(value)}, and no number`);
}

function combined(left: Expression, operator: string, right: Expression): Expression {
  return (variables) => {
    const [a, b] = [left(variables), right(variables)];
    if (a === undefined || b === undefined) return undefined;
    if ((operator === "/" || operator === "%") && Number(b) === 0) throw new UsageError("it divides by 0");
    const result =
      typeof a === "bigint" && typeof b === "bigint"
        ? applied(a, operator, b)
        : applied(Number(a), operator, Number(b));
    if (Math.abs(Number(result)) <= LARGEST) return result;
    throw new UsageError("a sum is beyond 2^140, the limit");
  };
}

/** The remainder has the divisor's sign, as a position that wraps has. */
function applied<T extends Quantity>(left: T, operator: string, right: T): Quantity {
  // The operators take two numbers or two bigints alike, which the types cannot say.
  const [a, b] = [left as number, right as number];
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  return operator === "/" ? a / b : ((a % b) + b) % b;
}
