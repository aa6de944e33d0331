/** How users write the values of `--set` and `--bind`. */
import { expected } from "../../base/parse.js";
import { parseAddress, type Address } from "./stack/dictionary/address.js";

export const NODE_ID = "node-id";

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

export interface Binding {
  readonly text: string;
  readonly target: Address;
  readonly source: Address | typeof NODE_ID;
}

export function parseBinding(text: unknown): Binding {
  const [, target, source] = typeof text === "string" ? (/^\s*(\S+?)\s*=\s*(\S+)\s*$/.exec(text) ?? []) : [];
  if (typeof text !== "string" || source === undefined)
    throw expected(`two objects, such as 2000=6004, or 3000=${NODE_ID}`, text);
  return {
    text,
    target: parseAddress(target),
    source: /^node[-_]?id$/i.test(source) ? NODE_ID : parseAddress(source),
  };
}
