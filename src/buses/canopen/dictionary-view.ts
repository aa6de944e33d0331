import { formatValue } from "../../base/value.js";
import type { EntryStatus } from "../../device/api.js";
import { addressOf, formatAddress } from "./stack/dictionary/address.js";
import { isNumeric, sameValue } from "./stack/dictionary/data-types.js";
import { entriesByAddress } from "./stack/dictionary/declaration.js";
import { formatBits } from "./stack/dictionary/value-text.js";
import type { CanopenNode } from "./stack/node.js";

/** Unlike an SDO read, this has no side effects. */
export function viewDictionary({ dictionary, parameters, nodeId }: CanopenNode): EntryStatus[] {
  const counts = new Set(
    dictionary.objects.filter(({ code }) => code !== "VAR").map(({ index }) => addressOf(index)),
  );
  return [...entriesByAddress(dictionary.objects)].map(([address, { name }]) => {
    const entry = dictionary.own(address);
    const { target, type } = entry;
    const value = entry.peek();
    return {
      object: formatAddress(address) + (counts.has(address) ? ":0" : ""),
      name,
      type: type.name,
      access: entry.declaration.access,
      value: formatValue(value),
      hex: type.kind === "integer" && isNumeric(value) ? formatBits(type, value) : undefined,
      changed: target.declaration.stored !== undefined && !sameValue(target.held, target.defaultFor(nodeId)),
      unsaved: parameters.isUnsaved(entry),
    };
  });
}
