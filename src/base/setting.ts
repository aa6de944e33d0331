/** One description of a setting serves the library, the command line and the configuration file. */
import { at, UsageError } from "./errors.js";
import { expected, parseBoolean, parseChoice, parseInteger, parseText } from "./parse.js";
import { alternatives, quote } from "./text.js";
import { Words } from "./words.js";

export interface Setting<T = unknown> {
  /** The help shows this for its value. A switch has none. */
  readonly argument?: string;
  readonly help: string;
  readonly parse: (value: unknown) => T;
  /** Its value is a list of `KEY=VALUE`, to which each further flag or level of a configuration adds. */
  readonly addsUp?: boolean;
  /** Its value has keys of its own, so a configuration may give it as a map. */
  readonly isGroup?: boolean;
  /** In a configuration file, the path is relative to that file's folder. */
  readonly isPath?: boolean;
  /** Only the models that name it among their `variants` take it. */
  readonly isVariant?: boolean;
  /** It takes the place of a model, or may go over one. The library is given the content, and the command the path. */
  readonly modelFile?: { readonly largest: number; readonly goesOverModel?: boolean };
  /** The command takes a list such as 1-4,9, and makes a node for each. */
  readonly enumerates?: boolean;
  /** Derives the value of the node at `index` from one that was given for several nodes. */
  inRange?(value: T, index: number): T;
}

export type Table = Readonly<Record<string, Setting>>;
export type ValuesOf<T extends Table> = { readonly [Key in keyof T]?: ReturnType<T[Key]["parse"]> };
/** Ties a table to the library's type for it, so that neither can have a setting which the other lacks. */
export type TableOf<Values> = { readonly [Key in keyof Values]-?: Setting<Exclude<Values[Key], undefined>> };

export function setting<T>(
  argument: string | undefined,
  help: string,
  parse: (value: unknown) => T,
): Setting<T> {
  return { argument, help, parse };
}

export const toggle = (help: string): Setting<boolean> => setting(undefined, help, parseBoolean);
export const text = (argument: string, help: string): Setting<string> => setting(argument, help, parseText);
export const path = (argument: string, help: string): Setting<string> => ({
  ...text(argument, help),
  isPath: true,
});
export const whole = (help: string, min: number, max: number): Setting<number> =>
  setting("n", help, (value) => parseInteger(value, min, max));
export const port = (help: string): Setting<number> => ({ ...whole(help, 0, 0xffff), argument: "port" });
export const choice = <T extends string | number>(
  argument: string,
  help: string,
  choices: readonly T[],
): Setting<T> => setting(argument, help, (value) => parseChoice(value, choices));
/** Manuals make a vendor's zip far larger than the description in it. */
export const LARGEST_ZIP = 128 * 2 ** 20;
export const modelFile = (
  help: string,
  facts: NonNullable<Setting["modelFile"]>,
): Setting<Uint8Array | string> => ({
  ...setting("file", help, (value) => {
    // A text of one line is a path, which the library does not open.
    if (value instanceof Uint8Array || (typeof value === "string" && /[\r\n]|^\s*</.test(value)))
      return value;
    throw expected("the content of the file, as from readFileSync", value);
  }),
  modelFile: facts,
});
export const variant = <T>(base: Setting<T>): Setting<T> => ({ ...base, isVariant: true });

export const pairs = (
  argument: string,
  help: string,
  parse: (item: unknown) => { text: string },
): Setting<string[]> => ({
  argument,
  help: `${help}; can be repeated`,
  addsUp: true,
  parse: (value) => [value].flat().map((item) => parse(item).text),
});

/** Settings that belong together: an object, or the same in words, as "KEY VALUE KEY VALUE". */
export function group<T extends Table>(help: string, table: T): Setting<ValuesOf<T>> {
  const parse = (value: unknown): ValuesOf<T> =>
    parseSettings(typeof value === "string" ? keysIn(value, table) : value, table);
  return { ...setting("keys", help, parse), isGroup: true };
}

/** A value has as many words as its setting's `argument`, unless the next key comes before. */
function keysIn(text: string, table: Table): Record<string, string> {
  const words = new Words(text);
  const values = new Map<string, string>();
  if (words.done) throw expected(`${alternatives(Object.keys(table))}, with its value`, text);
  for (let key = words.next()?.toLowerCase(); key !== undefined; key = words.next()?.toLowerCase()) {
    if (values.has(key)) throw new UsageError(`${key} is given twice`);
    const [, ...more] = table[key]?.argument?.split(" ") ?? [];
    const parts = [
      words.next(),
      ...more.map(() => (Object.hasOwn(table, words.peek() ?? "") ? "" : words.next())),
    ];
    values.set(key, parts.join(" ").trim());
  }
  return Object.fromEntries(values);
}

export function pick<T extends Table>(values: object, table: T): ValuesOf<T> {
  return Object.fromEntries(
    Object.entries(values).filter(([key]) => Object.hasOwn(table, key)),
  ) as ValuesOf<T>;
}

/** Checks the settings that a program gives as an object. `others` are the keys that the caller has taken out. */
export function parseSettings<T extends Table>(
  settings: unknown,
  table: T,
  others: readonly string[] = [],
  parse = (value: unknown, setting: Setting): unknown => setting.parse(value),
): ValuesOf<T> {
  if (typeof settings !== "object" || settings === null || Array.isArray(settings))
    throw expected("an object of settings", settings);
  const entries = Object.entries(settings).flatMap(([key, value]: [string, unknown]) => {
    const setting = Object.hasOwn(table, key) ? table[key] : undefined;
    if (!setting)
      throw new UsageError(
        `unknown setting ${quote(key)}; expected ${alternatives([...Object.keys(table), ...others])}`,
      );
    return value === undefined ? [] : [[key, at(key, () => parse(value, setting))] as const];
  });
  return Object.fromEntries(entries) as ValuesOf<T>;
}
