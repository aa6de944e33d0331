/** The setting with which a device starts as a master has left it, on the buses that have no dictionary to `set`. */
import { expected } from "../base/parse.js";
import { pairs } from "../base/setting.js";
import type { Eeprom } from "../storage/eeprom.js";
import type { Changes } from "../storage/store.js";

export interface Preload {
  readonly text: string;
  readonly name: string;
  readonly value: string;
}

export function parsePreload(text: unknown): Preload {
  const [, name, value] = typeof text === "string" ? (/^([^=]+)=([^=]+)$/.exec(text) ?? []) : [];
  if (typeof text !== "string" || name === undefined || value === undefined)
    throw expected("a parameter and its value, such as offset=100", text);
  return { text, name: name.trim(), value: value.trim() };
}

export const PRELOAD = pairs(
  "name=value",
  "start with this parameter, as a master has left it, such as offset=100",
  parsePreload,
);

/** The records count at once. No master waits for the disk, and each start writes them anew. */
export function preloadMemory(eeprom: Eeprom, changes: Changes): void {
  eeprom.commit(changes, () => {});
  eeprom.settle();
}
