/** A parameter of the model beneath, with the place, the default and the range that the file gives it. */
import { alternatives, quote } from "../../../../base/text.js";
import type { Finding } from "../../../../device/recognition.js";
import { flawOf, joined, widthOf, type Field } from "../../description/record.js";
import { flawOfReference } from "../profile/parameters.js";
import { isDenial, plain, senseOf } from "./wording.js";

type Limits = readonly [number, number];

/** The most significant of the `carriers` comes first. A value must suit both the file and the model. */
export function parameterFrom(carriers: readonly Field[], own: Field, findings: Finding[]): Field {
  const low = carriers.at(-1) ?? own;
  const codes = codesOf(low, own, findings);
  const number = joined(carriers, (each) => each.default);
  const facts = {
    ...own,
    name: low.name,
    offset: low.offset,
    carriers,
    codes,
    default: codes?.[number] ?? number,
  };
  if (!own.choices) {
    const limits = overlap(limitsOf(carriers, own), own.limits);
    if (carriers.length > 1) return { ...facts, limits };
    return {
      ...facts,
      limits,
      choices: low.choices,
      ranges: low.ranges?.map((each) => overlap(each, own.limits) ?? each),
    };
  }
  const isAllowed = (value: number): boolean =>
    codes ? Object.values(codes).includes(value) : !flawOf(low, value);
  return {
    ...facts,
    choices: Object.fromEntries(Object.entries(own.choices).filter(([value]) => isAllowed(Number(value)))),
  };
}

/** Says why the model cannot begin with the file's default. */
export function flawOfDefault(key: string, parameter: Field): string | undefined {
  const { carriers = [], default: initial } = parameter;
  return (
    flawOfCode(
      parameter,
      joined(carriers, (each) => each.default),
    ) ??
    flawOf(parameter, initial) ??
    (key === "reference" ? flawOfReference(initial) : undefined)
  );
}

/** Says what is wrong with a number in the file's own coding. */
export function flawOfCode({ name, codes }: Field, number: number): string | undefined {
  return codes && !Object.hasOwn(codes, number)
    ? `${name} is ${number}, expected ${alternatives(Object.keys(codes))}`
    : undefined;
}

/** Vendors number the values of a choice differently, so they are matched by their texts. */
function codesOf(field: Field, own: Field, findings: Finding[]): Field["codes"] {
  const [theirs, ours] = [field, own].map(({ choices = {} }) => Object.entries(choices));
  if (!theirs?.length || !ours?.length) return undefined;
  const item = `field ${quote(field.name)}`;
  const matches = theirs.map(([number, text]) => {
    const sense = isDenial(field) ? undefined : senseOf(text);
    const alike = ours.filter(([, other]) => sense !== undefined && senseOf(other) === sense);
    const same = ours.find(([, other]) => !isDenial(field) && plain(other) === plain(text));
    const [match] = same ?? alike.find(([other]) => other === number) ?? alike[0] ?? [];
    return { number, text, sense, match };
  });
  const isRenumbered = matches.some(({ number, match }) => match !== undefined && match !== number);
  const codes = matches.flatMap(({ number, text, sense, match }) => {
    // A text that says nothing to us is taken by its number, as long as the others agree in theirs.
    const meaning = own.choices?.[Number(number)];
    const isFree = !isRenumbered && meaning !== undefined && (!sense || !senseOf(meaning));
    const value = match ?? (isFree ? number : undefined);
    const about = `${item} = ${number}, ${quote(text)}`;
    if (value === undefined)
      findings.push({ item: about, verdict: "not simulated", note: "it gives a parameter error" });
    else if (value !== number || !match)
      findings.push({
        item: about,
        verdict: "recognised",
        note: `${own.choices?.[Number(value)]}, by its ${match ? "text" : "number"}`,
      });
    return value === undefined ? [] : [[number, Number(value)] as const];
  });
  const isSame = codes.length === theirs.length && !isRenumbered;
  return isSame ? undefined : Object.fromEntries(codes);
}

/** Without stated limits, a field's size is one. */
function limitsOf(carriers: readonly Field[], own: Field): Limits | undefined {
  if (carriers.every(({ limits, type }) => !limits && (!own.limits || type === "f32"))) return undefined;
  const [top] = carriers;
  const ofPart = (each: Field): Limits => {
    const listed = each.ranges?.flat() ?? Object.keys(each.choices ?? {}).map(Number);
    if (listed.length > 0)
      return [listed.reduce((a, b) => Math.min(a, b)), listed.reduce((a, b) => Math.max(a, b))];
    return each.limits ?? [each === top && each.type.startsWith("i") ? -Infinity : 0, 2 ** widthOf(each) - 1];
  };
  return [joined(carriers, (each) => ofPart(each)[0]), joined(carriers, (each) => ofPart(each)[1])];
}

function overlap(a: Limits | undefined, b: Limits | undefined): Limits | undefined {
  return a && b ? [Math.max(a[0], b[0]), Math.min(a[1], b[1])] : (a ?? b);
}
