import { hex } from "../../../../base/hex.js";
import { element, type Element } from "../../../../base/xml.js";
import type { Item } from "../description.js";

export const VERSION = "V2.35";

export const identOf = ({ ident }: Item): string => `0x${hex(ident, 8)}`;

export const valued = (name: string, value: string | number): Element => element(name, { Value: value });

/** The schema allows no empty list. */
export const listUnlessEmpty = (name: string, items: readonly Element[]): Element[] =>
  items.length > 0 ? [element(name, {}, items)] : [];
