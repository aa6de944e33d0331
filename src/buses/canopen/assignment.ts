/** A user's write of an object, with all the checks that a master would meet. */
import { messageOf, UsageError } from "../../base/errors.js";
import type { Assignment } from "./pairs.js";
import { SdoAbort, type Done } from "./stack/abort.js";
import { parseValue } from "./stack/dictionary/value-text.js";
import type { CanopenNode } from "./stack/node.js";

/** Throws what can be refused beforehand, and returns the write itself, which tells `done` of the rest. */
export function prepareWrite(node: CanopenNode, { address, value: text }: Assignment): (done: Done) => void {
  return inWords(() => {
    const entry = node.dictionary.require(address);
    entry.checkWritable();
    const value = parseValue(entry.type, text);
    entry.checkLength(entry.type.encode(value).length);
    entry.checkValue(value);
    return (done) => inWords(() => node.parameters.write(entry, value, done));
  });
}

export function tellRefusal({ message, cause }: SdoAbort): string {
  return `the node refuses it with ${message}${cause ? `, as storing failed: ${messageOf(cause)}` : ""}`;
}

function inWords<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof SdoAbort ? new UsageError(tellRefusal(error)) : error;
  }
}
