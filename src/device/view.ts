/** A device's state in words, as plain data for the panel and the status line. */

export type Tone = "good" | "warn" | "bad" | "bits";

/** A line of a node's state: a text, or a row of lamps. */
export type Fact =
  | { readonly name: string; readonly text: string; readonly tone?: Tone }
  | { readonly name: string; readonly lamps: readonly (readonly [label: string, lit: boolean])[] };

export function listFact(name: string, items: readonly string[], tone: Tone): Fact {
  return items.length > 0 ? { name, text: items.join(", "), tone } : { name, text: "none" };
}

/** Gives a text such as "alarms position memory", or nothing for an empty list. */
export function listed(name: string, items: readonly string[]): string[] {
  return items.length > 0 ? [`${name} ${items.join(" ")}`] : [];
}
