/** A user's write of an object, with all the checks that a master would meet. */
import { UsageError } from "../../base/errors.js";
import { expected } from "../../base/parse.js";
import { SdoAbort, type Done } from "./stack/abort.js";
import { parseAddress, type Address } from "./stack/dictionary/address.js";
import { parseValue } from "./stack/dictionary/value-text.js";
import type { CanopenNode } from "./stack/node.js";

export interface Assignment {
  readonly text: string;
  readonly address: Address;
  readonly value: string;
}

export function parseAssignment(text: unknown): Assignment {
  const [, object, value] = typeof text === "string" ? (/^([^=]+)=(.*)$/.exec(text) ?? []) : [];
  if (typeof text !== "string" || value === undefined)
    throw expected("an object and its value, such as 6200=100 or 1800:2=1", text);
  return { text, address: parseAddress(object?.trim()), value: value.trim() };
}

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

function inWords<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof SdoAbort ? new UsageError(`the node refuses it with ${error.message}`) : error;
  }
}
