import { UsageError } from "../../base/errors.js";
import {
  expected,
  parseDuration,
  parseHex,
  parseInteger,
  parseNumber,
  parseText,
  toDecimal,
  toInteger,
} from "../../base/parse.js";
import { alternatives, quote } from "../../base/text.js";
import type { Words } from "../../base/words.js";
import { bus as canopenBus } from "../../buses/canopen/bus.js";
import { formatAddress, parseAddress, type Address } from "../../buses/canopen/stack/dictionary/address.js";
import {
  dataTypeOf,
  domain,
  visibleString,
  type DataType,
} from "../../buses/canopen/stack/dictionary/data-types.js";
import { parseValue } from "../../buses/canopen/stack/dictionary/value-text.js";
import type { Vocabulary } from "../../buses/canopen/trace/vocabulary.js";
import { Language } from "../../simulation/language.js";
import { fromMilliseconds, type Micros } from "../../time/clock.js";
import { parsePattern, variable } from "./pattern.js";

const LANGUAGE = new Language([canopenBus]);

export type Range = readonly [bigint, bigint];

/** What a read must give. A `value` is a literal or a variable. */
export type Expectation = { readonly value: string; readonly mask?: bigint } | { readonly range: Range };

/** Patterns stay as text, because variables get their values only when the script runs. */
export type Action = { readonly within?: Micros } & (
  | { readonly kind: "send" | "expect"; readonly pattern: string }
  | { readonly kind: "wait"; readonly time: Micros }
  | { readonly kind: "silence"; readonly time: Micros; readonly pattern?: string }
  | { readonly kind: "count"; readonly time: Micros; readonly pattern: string; readonly range: Range }
  | {
      readonly kind: "period";
      readonly time: Micros;
      readonly pattern: string;
      readonly tolerance: Micros;
      readonly periods: number;
    }
  | {
      readonly kind: "read";
      readonly address: Address;
      readonly aborts?: readonly number[];
      readonly gives?: Expectation;
      readonly keepAs?: string;
    }
  | {
      readonly kind: "write";
      readonly address: Address;
      readonly aborts?: readonly number[];
      readonly value: string | Uint8Array;
    }
  | { readonly kind: "steer"; readonly command: string }
);

/** What is known while a case is parsed. Its variables have placeholder values. */
export interface Scope {
  readonly vocabulary: Vocabulary;
  readonly variables: Map<string, Uint8Array>;
}

const TYPE_NAMES = /^([ui])(8|16|24|32|40|48|56|64)$/i;
const MOST_PERIODS = 100_000;

export function parseTime(word: string | undefined): Micros {
  return fromMilliseconds(parseDuration(word));
}

const READERS: Readonly<Record<string, (words: Words, scope: Scope) => Action>> = {
  ">"(words, scope) {
    const within = words.named("within", parseTime);
    const pattern = patternIn(words.next(), scope);
    if (!parsePattern(pattern, scope.variables).exact)
      throw expected("a whole frame to send, without ? or *", pattern);
    return { kind: "send", pattern, within };
  },
  "<": (words, scope) => ({
    kind: "expect",
    within: words.named("within", parseTime),
    pattern: patternIn(words.next(), scope),
  }),
  wait: (words) => ({ kind: "wait", time: parseTime(words.next()) }),
  silence: (words, scope) => ({
    kind: "silence",
    time: parseTime(words.next()),
    pattern: words.done ? undefined : patternIn(words.next(), scope),
  }),
  count(words, scope) {
    const [pattern, range] = [patternIn(words.next(), scope), parseRange(words.next())];
    if (range[1] < 0n) throw expected("a count of 0 or more", range[1]);
    if (!words.skip("in")) throw expected('"in" and a time, as in: count 181 9..11 in 1s', words.peek());
    return { kind: "count", pattern, range, time: parseTime(words.next()) };
  },
  period(words, scope) {
    const within = words.named("within", parseTime);
    const [pattern, time] = [patternIn(words.next(), scope), parseTime(words.next())];
    const tolerance = words.named("tolerance", (word) => toleranceIn(word, time)) ?? time / 10;
    const periods = words.named("over", (word) => parseInteger(word, 1, MOST_PERIODS)) ?? 5;
    return { kind: "period", pattern, time, tolerance, periods, within };
  },
  read(words, scope) {
    const [address, within, aborts] = [
      parseAddress(words.next()),
      words.named("within", parseTime),
      words.named("aborts", parseCodes),
    ];
    if (aborts) return { kind: "read", address, within, aborts };
    const keepAs = words.named("as", parseVariableName);
    const gives = expectationIn(words, scope, scope.vocabulary.type(address));
    if (keepAs) scope.variables.set(keepAs, new Uint8Array(1));
    return { kind: "read", address, within, gives, keepAs };
  },
  write(words, scope) {
    const [address, within, aborts] = [
      parseAddress(words.next()),
      words.named("within", parseTime),
      words.named("aborts", parseCodes),
    ];
    const stated = typeNamed(words.peek() ?? "");
    if (stated) words.next();
    words.skip("=");
    const text = words.take("value", parseText);
    if (text.startsWith("$") && variable(text, scope.variables))
      return { kind: "write", address, within, aborts, value: text };
    const type = text.startsWith('"') ? visibleString : (stated ?? scope.vocabulary.type(address));
    if (!type)
      throw new UsageError(
        `the type of ${formatAddress(address)} is not known; give it, as in: write ${formatAddress(address)} u16 = ${text}`,
      );
    return { kind: "write", address, within, aborts, value: type.encode(parseValue(type, unquoted(text))) };
  },
};

/** `others` are the keywords that the caller has dealt with, for the message. */
export function parseAction(words: Words, scope: Scope, others: readonly string[]): Action {
  const keyword = words.next()?.toLowerCase() ?? "";
  const read = Object.hasOwn(READERS, keyword) ? READERS[keyword] : undefined;
  if (read) {
    const action = read(words, scope);
    words.end();
    return action;
  }
  if (!LANGUAGE.knows(keyword)) {
    const known = new Set([...Object.keys(READERS), ...others, ...Object.keys(LANGUAGE.commands)]);
    throw new UsageError(`unknown step ${quote(keyword)}; expected ${alternatives(known)}`);
  }
  const command = [keyword, ...words.rest()].join(" ");
  LANGUAGE.read(command);
  return { kind: "steer", command };
}

export function unquoted(text: string): string {
  return text.replace(/^"(.*)"$/s, "$1");
}

function patternIn(word: string | undefined, { variables }: Scope): string {
  parsePattern(word, variables);
  return word ?? "";
}

function expectationIn(
  words: Words,
  { variables }: Scope,
  type: DataType | undefined,
): Expectation | undefined {
  if (words.skip("in")) return { range: parseRange(words.next()) };
  const mask = words.named("mask", (word) => BigInt(parseHex(word, 8)));
  if (words.done && mask === undefined) return undefined;
  if (!words.skip("="))
    throw expected('"= VALUE", "in LOW..HIGH", "aborts CODE" or "as $NAME"', words.peek());
  const value = words.take("value", parseText);
  if (value.startsWith("$")) variable(value, variables);
  else if (!value.startsWith('"') && toInteger(value) === undefined && toDecimal(value) === undefined) {
    throw expected("a number, a text in quotes or a variable", value);
  }
  if (mask !== undefined) checkMask(mask, value, type);
  return { value, mask };
}

/** A check whose result is the same for every device checks nothing. */
function checkMask(mask: bigint, value: string, type: DataType | undefined): void {
  if (mask === 0n) throw new UsageError("the mask 0 selects no bit, so the value would not be checked");
  if (value.startsWith("$")) return;
  const bits = toInteger(value);
  if (bits === undefined || type?.kind === "real" || type?.kind === "text")
    throw new UsageError("a mask needs an object and a value that are whole numbers");
  if ((bits & mask) !== bits)
    throw new UsageError(`${value} has bits outside the mask 0x${mask.toString(16)}, so it can never match`);
}

function parseRange(word: string | undefined): Range {
  const [low, high = low, ...more] = (word ?? "").split("..").map((bound) => toInteger(bound) ?? null);
  if (typeof low !== "bigint" || typeof high !== "bigint" || more.length > 0 || low > high)
    throw expected("a whole number or a range such as 9..11", word);
  return [low, high];
}

/** Several codes may be given, because devices differ in which of them they send. */
function parseCodes(word: string | undefined): number[] {
  return word === "any" ? [] : (word ?? "").split("|").map((text) => parseHex(text, 8));
}

function parseVariableName(word: string | undefined): string {
  if (/^\$[a-z]\w*$/i.test(word ?? "") && word?.toUpperCase() !== "$NODEID") return word?.toUpperCase() ?? "";
  throw expected("a name of your own, such as $SERIAL", word);
}

function toleranceIn(word: string | undefined, period: Micros): Micros {
  return word?.endsWith("%") ? (period * parseNumber(word.slice(0, -1), 0, 100)) / 100 : parseTime(word);
}

function typeNamed(word: string): DataType | undefined {
  const [, sign, bits] = TYPE_NAMES.exec(word) ?? [];
  if (sign) return dataTypeOf(`${sign.toLowerCase() === "u" ? "UNSIGNED" : "INTEGER"}${bits}`);
  return word === "bytes" ? domain : dataTypeOf(word.toUpperCase());
}
