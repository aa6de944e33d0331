import { UsageError } from "../../base/errors.js";
import { expected } from "../../base/parse.js";
import { alternatives, quote } from "../../base/text.js";
import type { Value } from "../../base/value.js";

export const NODE_ID = "$NODEID";

export interface Variable {
  /** While a script is being read, only a constant has one. */
  readonly value?: Value;
  /** As they were on the bus, if the value came from there. */
  readonly bytes?: Uint8Array;
  /** It stands for bytes that are yet to come from the bus. */
  readonly isPlaceholder?: boolean;
}

/** By their names in capitals, with the `$`. */
export type Variables = Map<string, Variable>;

export function variable(name: string, variables: Variables): Variable {
  const found = variables.get(name.toUpperCase());
  if (found) return found;
  throw new UsageError(`unknown variable ${quote(name)}; expected ${alternatives(variables.keys())}`);
}

export function parseVariableName(word: string | undefined): string {
  const name = word?.toUpperCase() ?? "";
  if (/^\$[A-Z]\w*$/.test(name) && name !== NODE_ID) return name;
  throw expected("a name of your own, such as $SERIAL", word);
}

export const isVariableName = (text: string): boolean => /^\$\w+$/.test(text);

export function nodeIdIn(variables: Variables): number {
  return Number(variable(NODE_ID, variables).value);
}
