/** A submodule of the file at work. It keeps the file's records, and hands their parameters to the module beneath. */
import type { Row } from "../../../../device/table.js";
import {
  carriedBy,
  defaultValues,
  encodeRecord,
  fieldsOf,
  flawOf,
  type RecordLayout,
} from "../../description/record.js";
import type { Behaviour, Module } from "../declaration.js";
import { WrittenRecord } from "../written-record.js";
import { flawOfCode } from "./parameter.js";
import type { Role } from "./submodules.js";

/** `measures` is false in a module other than the one that gives the position. Its records are then only kept. */
export function behaviourOf({ item, own, quantities }: Role, module: Module, measures: boolean): Behaviour {
  const records = item.records.map((layout) => new FileRecord(layout, measures ? module : undefined));
  const recordAt = (index: number): FileRecord | undefined =>
    records.find(({ layout }) => layout.index === index);
  const beneath = own && measures ? module.behaviourOf(own.submodule) : undefined;
  // The model's own parameter records are not there, but its parameter access is.
  const serving = (index: number): Behaviour | undefined =>
    own?.submodule.records?.some((layout) => layout.index === index) ? undefined : beneath;
  const input = (size: number, i: number): number | bigint =>
    quantities?.[i] === "position"
      ? module.position
      : quantities?.[i]
        ? module.speed(Math.min(8 * size, 32))
        : 0;
  return {
    inputs: () => item.inputs.map(({ size }, i) => input(size, i)),
    ...beneath,
    readRecord: (index) => recordAt(index)?.read() ?? serving(index)?.readRecord?.(index),
    writeRecord: (index, data, isStartUp, done) =>
      recordAt(index)?.write(data, isStartUp) ?? serving(index)?.writeRecord?.(index, data, isStartUp, done),
    rows: () => records.flatMap((record) => record.rows()),
    flaw: () => records.map((record) => record.flaw()).find(Boolean),
  };
}

class FileRecord {
  private readonly written: WrittenRecord<string>;
  /** Bytes that no field covers are read back too. */
  private data: Uint8Array | undefined;

  constructor(
    readonly layout: RecordLayout,
    private readonly module: Module | undefined,
  ) {
    this.written = new WrittenRecord(layout);
  }

  /** Where the module has gone back to its defaults, so has the record. */
  read(): Uint8Array {
    const stands = this.fed.every(({ isWritten }) => isWritten);
    return (stands && this.data) || encodeRecord(this.layout, defaultValues(this.layout));
  }

  write(data: Uint8Array, isStartUp: boolean): true {
    this.written.write(this.layout.index, data, isStartUp);
    this.data = Uint8Array.from(data);
    for (const record of this.fed) record.adopt(this.written.values);
    return true;
  }

  /** The module checks its own parameters. */
  flaw(): string | undefined {
    const { data, written } = this;
    if (!data) return undefined;
    const flaws = fieldsOf(this.layout).map(([key, field]) =>
      field.carriers
        ? flawOfCode(field, carriedBy(field.carriers, data))
        : flawOf(field, written.values[key] ?? 0),
    );
    return flaws.find(Boolean);
  }

  rows(): Row[] {
    const fields = fieldsOf(this.layout);
    return this.written.rows().filter((_row, i) => !fields[i]?.[1].carriers);
  }

  /** The module's records whose parameters it carries. */
  private get fed(): WrittenRecord<string>[] {
    const keys = Object.keys(this.layout.fields);
    return (this.module?.records ?? []).filter(({ layout }) =>
      keys.some((key) => Object.hasOwn(layout.fields, key)),
    );
  }
}
