/** What the user says, with `--bind`, that the parts of a vendor's file stand for. */
import { at, UsageError } from "../base/errors.js";
import { expected, parseText } from "../base/parse.js";
import { pairs } from "../base/setting.js";
import { alternatives, kebabCase, quote, wordsOf } from "../base/text.js";

/** As a target, it undoes what was recognised. */
export const NONE = "none";

/** One flag serves all buses, and its syntax differs on CANopen. So each model parses the texts itself. */
export const BIND = pairs(
  "item=name",
  "what a vendor's item stands for: on CANopen another object or node-id, such as 2000=6004; in a GSDML or GSD a parameter or a signal",
  (value) => ({ text: parseText(value) }),
);

interface Binding {
  readonly item: string;
  readonly target: string;
}

export class Bindings {
  private readonly all: readonly Binding[];
  private readonly used = new Set<Binding>();
  /** The targets that were on offer for each binding whose item was found. */
  private readonly offers = new Map<Binding, readonly string[]>();

  constructor(texts: readonly string[] = []) {
    this.all = at("bind", () => texts.map(parseBinding));
  }

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /** Returns the one of `targets`, or `NONE`, that was given for one of an item's names. The last given wins. */
  targetOf<Target extends string>(
    names: readonly string[],
    targets: readonly Target[],
  ): Target | typeof NONE | undefined {
    const [words, offer] = [names.map(wordsOf), [...targets, NONE] as const];
    let found: Target | typeof NONE | undefined;
    for (const binding of this.all.filter(({ item }) => words.includes(wordsOf(item)))) {
      const target = offer.find((each) => kebabCase(each) === binding.target);
      this.offers.set(binding, [...(this.offers.get(binding) ?? []), ...offer]);
      if (target) this.used.add(binding);
      found = target ?? found;
    }
    return found;
  }

  /** @param unknown Says of an item that the file does not have it. */
  checkAllUsed(unknown: (item: string) => string): void {
    const idle = this.all.find((each) => !this.used.has(each));
    if (!idle) return;
    const [item, offer] = [quote(idle.item), this.offers.get(idle)];
    throw new UsageError(
      offer
        ? `bind: ${item} can stand for ${alternatives(new Set(offer.map(kebabCase)))}, got ${quote(idle.target)}`
        : `bind: ${unknown(item)}`,
    );
  }
}

/** A vendor's text may have an equals sign in it, and our names have none. */
function parseBinding(text: string): Binding {
  const [, item, target] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (item === undefined || target === undefined)
    throw expected('a text of the file and what it stands for, such as "Steps per turn=units"', text);
  return { item: item.trim(), target: target.trim().toLowerCase() };
}
