/** The values of a GSDML's attributes, with the place of one that is wrong. */
import { at, UsageError } from "../../../../base/errors.js";
import { expected, toDecimal, toInteger } from "../../../../base/parse.js";
import type { XmlElement } from "../../../../base/xml-reader.js";

export type Range = readonly [low: number, high: number];

export const placeOf = ({ line, name }: XmlElement): string => `line ${line}: ${name}`;

export function required(element: XmlElement, name: string): string {
  const text = element.attribute(name)?.trim();
  if (text) return text;
  throw new UsageError(`${placeOf(element)} has no ${name}`);
}

/** It must be there, unless there is a `fallback`. */
export function whole(element: XmlElement, name: string, most: number, fallback?: number): number {
  if (fallback !== undefined && !element.attribute(name)?.trim()) return fallback;
  const text = required(element, name);
  const number = Number(toInteger(text));
  if (number >= 0 && number <= most) return number;
  throw new UsageError(
    `${placeOf(element)}: ${name}: ${expected(`a whole number from 0 to ${most}`, text).message}`,
  );
}

export function isTrue(element: XmlElement | undefined, name: string): boolean {
  return /^\s*(true|1)\s*$/i.test(element?.attribute(name) ?? "");
}

export function numberIn(text: string): number {
  const number = Number(toInteger(text.trim()) ?? toDecimal(text.trim()));
  if (Number.isNaN(number)) throw expected("a number", text);
  return number;
}

/** A list such as "1 3..5". */
export function ranges(element: XmlElement | undefined, name: string): Range[] {
  const text = element?.attribute(name)?.replace(/\s*\.\.\s*/g, "..") ?? "";
  const rangeOf = (word: string): Range => {
    const [low = 0, high = low, ...more] = word.split("..").map(numberIn);
    if (more.length > 0 || low > high) throw expected("a number, or a range such as 1..4", word);
    return [low, high];
  };
  return element
    ? at(`${placeOf(element)}: ${name}`, () =>
        text
          .split(/[\s,;]+/)
          .filter(Boolean)
          .map(rangeOf),
      )
    : [];
}

/** Writes lists of slots and the like out. A large file repeats a few of them thousands of times, so they are shared. */
export class Lists {
  private readonly known = new Map<string, readonly number[]>();
  private room = 2_000_000;

  of(element: XmlElement | undefined, name: string): readonly number[] {
    const text = element?.attribute(name) ?? "";
    const list =
      this.known.get(text) ??
      ranges(element, name).flatMap((range) => this.within(range, element as XmlElement, name));
    this.known.set(text, list);
    return list;
  }

  private within([low, high]: Range, element: XmlElement, name: string): number[] {
    const place = `${placeOf(element)}: ${name}`;
    if (![low, high].every((each) => Number.isInteger(each) && each >= 0 && each <= 0xffff))
      throw new UsageError(`${place}: expected whole numbers from 0 to 65535`);
    if ((this.room -= high - low + 1) < 0)
      throw new UsageError(`${place}: the file's lists have more than two million numbers, the limit`);
    return Array.from({ length: high - low + 1 }, (_, i) => low + i);
  }
}
