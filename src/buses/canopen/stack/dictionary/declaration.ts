import type { Value } from "../../../../base/value.js";
import type { AbortName, Done } from "../abort.js";
import { addressOf, type Address } from "./address.js";
import { u8, type DataType } from "./data-types.js";

export type Access = "ro" | "wo" | "rw" | "const";

/** A value that follows the node-ID, such as a predefined COB-ID. */
export interface NodeRelative {
  readonly nodeIdPlus: number;
}

export function nodeIdPlus(base: number): NodeRelative {
  return { nodeIdPlus: base };
}

export function isNodeRelative(value: unknown): value is NodeRelative {
  return typeof (value as Partial<NodeRelative> | null | undefined)?.nodeIdPlus === "number";
}

/** What a data sheet says about an entry. */
export interface Facts<T extends Value = Value> {
  /** By default `rw` for an entry that is stored, applied, an alias or a command, and `ro` otherwise. */
  readonly access?: Access;
  readonly default?: T | NodeRelative;
  /** What the memory holds until the entry is first saved or restored, as a DCF has it. */
  readonly configured?: T | NodeRelative;
  /** A value outside these is too low or too high. */
  readonly limits?: readonly [number | bigint, number | bigint];
  /** A value not among these is invalid. */
  readonly values?: readonly number[];
  /** A value with a bit outside this mask is invalid. */
  readonly bits?: number;
  /** In bytes, for a type whose length varies. */
  readonly maxLength?: number;
  readonly mappable?: boolean;
  readonly stored?: "on-save" | "on-write";
  /** One line for the object reference. */
  readonly about?: string;
  /** What a coded value means, for a trace. */
  readonly inWords?: (value: number) => string;
}

/** What an entry does. `guard`, `check` and `command` refuse by throwing an `SdoAbort`. */
export interface Behaviour<T extends Value = Value> {
  /** Computes the value in place of the held one. It has no side effects. */
  read?(): T;
  /** A computed number beyond the type's range reads as the nearest end of the range. */
  readonly saturates?: boolean;
  /** Refuses an SDO read. */
  beforeUpload?(): void;
  /** The side effect of an SDO read, after the answer has gone out. */
  afterUpload?(): void;
  /** Refuses a write whatever its value, before any data is looked at. */
  guard?(): void;
  /** A download in several frames has begun, and may never end. */
  beginDownload?(): void;
  /** The refusal of more data than it can take, where that is not the usual one. */
  readonly whenTooLong?: AbortName;
  check?(value: T): void;
  /** Puts a value to work, whether it was written or loaded at a reset. */
  apply?(value: T): void;
  /** Takes over the write: the dictionary neither holds nor stores the value. */
  command?(value: T, done: Done): void;
  /** Other entries that a write changes with this one, all or nothing. */
  companions?(value: T): readonly Assignment[];
  /** The entry that this one is hard-wired to. That one holds the value, and its behaviour counts. */
  readonly aliasOf?: Address;
}

export type Assignment = readonly [Address, Value];
export type EntrySpec<T extends Value = Value> = Facts<T> & Behaviour<T>;

export interface EntryDeclaration extends EntrySpec {
  readonly subIndex: number;
  readonly name: string;
  readonly type: DataType;
  readonly access: Access;
  /** It holds, applies and stores its value like any other, but the bus cannot see it. */
  readonly hidden?: boolean;
}

export interface ObjectDeclaration {
  readonly index: number;
  readonly name: string;
  readonly code: "VAR" | "ARRAY" | "RECORD";
  readonly entries: readonly EntryDeclaration[];
}

export function entry<T extends Value>(
  subIndex: number,
  name: string,
  type: DataType<T>,
  spec: EntrySpec<NoInfer<T>> = {},
): EntryDeclaration {
  const writable = spec.stored || spec.aliasOf || "apply" in spec || "command" in spec;
  return { access: writable ? "rw" : "ro", ...spec, subIndex, name, type };
}

export function variable<T extends Value>(
  index: number,
  name: string,
  type: DataType<T>,
  spec: EntrySpec<NoInfer<T>> = {},
): ObjectDeclaration {
  return { index, name, code: "VAR", entries: [entry(0, name, type, spec)] };
}

/** Sub-index 0 is supplied, unless `entries` has its own. */
export function record(index: number, name: string, entries: readonly EntryDeclaration[]): ObjectDeclaration {
  if (entries[0]?.subIndex === 0) return { index, name, code: "RECORD", entries };
  const highest = Math.max(0, ...entries.map(({ subIndex }) => subIndex));
  const count = entry(0, "Highest sub-index supported", u8, { default: highest });
  return { index, name, code: "RECORD", entries: [count, ...entries] };
}

export function array(index: number, name: string, entries: readonly EntryDeclaration[]): ObjectDeclaration {
  return { ...record(index, name, entries), code: "ARRAY" };
}

/** False for an entry that only holds its value. */
export function hasBehaviour(entry: EntryDeclaration): boolean {
  return (
    ["read", "apply", "command", "companions"].some((key) => key in entry) || entry.aliasOf !== undefined
  );
}

export function hidden(declaration: EntryDeclaration): EntryDeclaration {
  return { ...declaration, hidden: true };
}

export function hiddenObject(object: ObjectDeclaration): ObjectDeclaration {
  return { ...object, entries: object.entries.map(hidden) };
}

/** The objects as the bus sees them, in order. */
export function visibleObjects(objects: readonly ObjectDeclaration[]): ObjectDeclaration[] {
  return objects
    .map((object) => ({ ...object, entries: object.entries.filter((candidate) => !candidate.hidden) }))
    .filter(({ entries }) => entries.length > 0)
    .sort((a, b) => a.index - b.index);
}

export interface NamedEntry {
  /** The object's name, followed by the entry's if it has several. */
  readonly name: string;
  readonly declaration: EntryDeclaration;
}

export function entriesByAddress(objects: readonly ObjectDeclaration[]): Map<Address, NamedEntry> {
  const named = (object: ObjectDeclaration, declaration: EntryDeclaration): [Address, NamedEntry] => [
    addressOf(object.index, declaration.subIndex),
    { name: object.code === "VAR" ? object.name : `${object.name}: ${declaration.name}`, declaration },
  ];
  return new Map(
    objects.flatMap((object) => object.entries.map((declaration) => named(object, declaration))),
  );
}
