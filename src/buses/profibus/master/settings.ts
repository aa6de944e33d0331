/** The master's own settings. They are loaded with every command, so this imports nothing of the master. */
import { expected } from "../../../base/parse.js";
import { whole, type Setting } from "../../../base/setting.js";

/** By the names that `read` takes. A switch is 0 or 1, or its text in the GSD. */
export type ParameterValues = Readonly<Record<string, number | string>>;

/** 126 is that of a slave which has not been given one, and 127 is broadcast. */
export const HIGHEST_ADDRESS = 125;

/** Takes an object, a text such as "scaling=1,range=4000", or the list that a repeated flag makes of those. */
export function parseParameters(value: unknown): ParameterValues {
  const entriesOf = (item: unknown): [string, unknown][] => {
    if (typeof item === "object" && item !== null && !Array.isArray(item)) return Object.entries(item);
    if (typeof item !== "string") throw expected("names with their values", item);
    return item.split(",").map((pair) => {
      const [, name, text] = /^([^=]+)=([^=]+)$/.exec(pair) ?? [];
      if (name === undefined) throw expected("NAME=VALUE, such as scaling=1,range=4000", pair);
      return [name.trim(), text];
    });
  };
  // Names and values are checked when the slave's module is known.
  return Object.fromEntries([value].flat().flatMap(entriesOf)) as ParameterValues;
}

export const parameters: Setting<ParameterValues> = {
  argument: "name=value",
  help: "for Set_Prm, such as scaling=1,range=4000; they end with the connection",
  addsUp: true,
  parse: parseParameters,
};

export const masterAddress = whole(
  "the master's own, 0 to 125 (default: 1, or another that is free)",
  0,
  HIGHEST_ADDRESS,
);
