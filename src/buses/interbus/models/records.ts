/** The records that a profile keeps in its memory. */
import type { Json, Stored } from "../../../storage/stored.js";
import type { ProfileParts } from "./profile.js";

/** Gives `undefined` for a record that no write can have made. */
type Check<T> = (record: Json) => T | undefined;

/** The records of one power-on. One that cannot be used reads as missing, and is left in the memory. */
export class Records {
  /** Whether any that was opened is in the memory. */
  exist = false;
  /** Whether any that was opened cannot be used. */
  areDefective = false;

  constructor(private readonly parts: Pick<ProfileParts, "eeprom" | "log">) {}

  open<T extends Json>(key: string, check: Check<T>): Stored<T | undefined> {
    const { eeprom, log } = this.parts;
    const stored = eeprom.stored(key, (record) => (record === undefined ? undefined : check(record)));
    const exists = eeprom.stored(key, (record) => record !== undefined).value;
    this.exist ||= exists;
    if (exists && stored.value === undefined) {
      this.areDefective = true;
      log.warn("a stored record cannot be used, and is ignored", {
        record: key,
        cause: "no write can have made it; write its values again",
      });
    }
    return stored;
  }
}

/** The set in a record, if that has a whole number for each of the keys. */
export function setIn<Key extends string>(
  record: Json,
  keys: readonly Key[],
): Record<Key, number> | undefined {
  const values = Object(record) as Readonly<Record<string, unknown>>;
  const entries = keys.map((key) => [key, values[key]] as const);
  return entries.every(([, value]) => Number.isSafeInteger(value))
    ? (Object.fromEntries(entries) as Record<Key, number>)
    : undefined;
}
