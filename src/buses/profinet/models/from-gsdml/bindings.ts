import { UsageError } from "../../../../base/errors.js";
import { alternatives, kebabCase, quote } from "../../../../base/text.js";
import { parseBinding } from "../../../../device/recognition.js";
import { textsOf, type Named } from "./wording.js";

/** As a target, it undoes what was recognised. */
export const NONE = "none";

const folded = (text: string): string => text.trim().replace(/\s+/g, " ").toLowerCase();

/** What the user says that parts of the file stand for. */
export class Bindings {
  private readonly all: readonly ReturnType<typeof parseBinding>[];
  private readonly used = new Set<object>();
  /** The targets that were on offer for each binding whose item was found. */
  private readonly offers = new Map<object, readonly string[]>();

  constructor(texts: readonly string[]) {
    this.all = texts.map(parseBinding);
  }

  /** Returns the one of `targets`, or `NONE`, that was given for this text or ID. The last given wins. */
  targetOf(item: Named & { readonly key?: string }, targets: readonly string[]): string | undefined {
    const [names, offer] = [[...textsOf(item), item.key ?? []].flat().map(folded), [...targets, NONE]];
    let found: string | undefined;
    for (const binding of this.all.filter((each) => names.includes(folded(each.item)))) {
      const target = offer.find((each) => kebabCase(each) === binding.target);
      this.offers.set(binding, [...(this.offers.get(binding) ?? []), ...offer]);
      if (target) this.used.add(binding);
      found = target ?? found;
    }
    return found;
  }

  checkAllUsed(): void {
    const idle = this.all.find((each) => !this.used.has(each));
    if (!idle) return;
    const offer = this.offers.get(idle);
    throw new UsageError(
      offer
        ? `bind: ${quote(idle.item)} can stand for ${alternatives(new Set(offer.map(kebabCase)))}, got ${quote(idle.target)}`
        : `bind: ${quote(idle.item)} is the text or ID of no submodule, no input of a vendor's submodule, and no field of a module that measures`,
    );
  }
}
