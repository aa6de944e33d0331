import type { Changes, Json, Written } from "./store.js";

export type { Json, Written };

/** Makes a value of a record, which may be missing or hold anything. */
export type Decode<T> = (record: Json | undefined) => T;

/** All that a model gets of its device's EEPROM. */
export interface NonVolatile {
  /** Its contents were unreadable at the start, so every value is as delivered. */
  readonly damaged: boolean;
  stored<T extends Json | undefined>(key: string, decode: Decode<T>): Stored<T>;
}

interface Backing {
  get(key: string): Json | undefined;
  commit(changes: Changes, done: Written): void;
}

/**
 * One value that outlasts the power. It has no setter and no copy of its own: it reads what the medium holds.
 * So nothing that a master sees can show a value before it is durable, and a write that fails changes nothing.
 */
export class Stored<T extends Json | undefined> {
  private decoded: { readonly record: Json | undefined; readonly value: T } | undefined;
  private writes = 0;

  constructor(
    private readonly backing: Backing,
    private readonly key: string,
    private readonly decode: Decode<T>,
  ) {}

  get value(): T {
    const record = this.backing.get(this.key);
    if (!this.decoded || this.decoded.record !== record)
      this.decoded = { record, value: this.decode(record) };
    return this.decoded.value;
  }

  get isWriting(): boolean {
    return this.writes > 0;
  }

  /** Confirm the write to the master only in `done`, when the value is durable. */
  write(value: T, done: Written): void {
    this.writes++;
    this.backing.commit({ [this.key]: value }, (error) => {
      this.writes--;
      done(error);
    });
  }
}

export function numberIn(record: Json | undefined): number | undefined {
  return typeof record === "number" && Math.abs(record) <= Number.MAX_SAFE_INTEGER ? record : undefined;
}

/** Decodes an offset, which is 0 as delivered. */
export const wholeOrZero: Decode<number> = (record) => Math.trunc(numberIn(record) ?? 0);
