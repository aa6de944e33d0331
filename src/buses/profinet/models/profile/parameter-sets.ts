import type { Eeprom } from "../../../../storage/eeprom.js";
import type { Changes, Json, Written } from "../../../../storage/store.js";
import { defaultValues, fieldsOf, flawAmong } from "../record.js";
import type { Dialect } from "./dialect.js";
import { completed, flawOfReference, type ParameterSet } from "./parameters.js";

const STORED = "parameters";

/** The three sets of parameters: those written, those in effect, and those stored by PNU 971. */
export class ParameterSets {
  written: ParameterSet;
  active: ParameterSet;
  onActive: () => void = () => {};
  private readonly defaults: ParameterSet;

  constructor(
    private readonly dialect: Dialect,
    private readonly eeprom: Eeprom,
  ) {
    this.written = this.active = this.defaults = completed(defaultValues(dialect.record));
  }

  get isV31(): boolean {
    return !this.active.newerThanV31;
  }

  /** Returns what was wrong with the record, whose place the defaults then take. */
  startFrom(record: ParameterSet): string | undefined {
    const { defaults, dialect } = this;
    const stored = this.stored();
    const fromMemory = record.fromMemory === 1 || stored?.fromMemory === 1;
    const flaw = fromMemory ? undefined : this.flawOf(record);
    const setsTolerance = !record.newerThanV31 || (record.isV42 && dialect.signOfLife.isRecordedInV42);
    if (fromMemory) this.written = { ...(stored ?? defaults), fromMemory: 1 };
    else if (flaw) this.written = defaults;
    else this.written = { ...record, tolerated: (setsTolerance ? record : defaults).tolerated };
    if (stored && !dialect.record.fields.preset)
      this.write({ preset: stored.preset, presetHigh: stored.presetHigh });
    this.activate();
    return flaw;
  }

  write(changes: Partial<ParameterSet>): void {
    this.written = { ...this.written, ...changes };
  }

  activate(): void {
    this.active = this.written;
    this.onActive();
  }

  store(done: Written): void {
    this.eeprom.commit({ [STORED]: this.written }, done);
  }

  stored(): ParameterSet | undefined {
    const record = this.eeprom.get(STORED) as Readonly<Record<string, Json>> | undefined;
    if (typeof record !== "object" || record === null) return undefined;
    const entries = Object.entries(this.defaults).map(([key, initial]) => [
      key,
      typeof record[key] === "number" ? record[key] : initial,
    ]);
    const set = Object.fromEntries(entries) as ParameterSet;
    return this.flawOf(set) ? undefined : set;
  }

  scales({ class4, scaling } = this.active): boolean {
    return class4 === 1 && scaling === 1 && this.dialect.flawOfScaling !== undefined;
  }

  /** Units and range count only with scaling, and are checked only then. */
  flawOf(set: ParameterSet): string | undefined {
    const scales = this.scales(set);
    const checked = fieldsOf(this.dialect.record).filter(
      ([key]) => scales || (key !== "units" && key !== "range"),
    );
    return (
      flawOfReference(set.reference) ??
      flawAmong<string>(checked, set) ??
      (scales ? this.dialect.flawOfScaling?.(set.units, set.range) : undefined)
    );
  }

  /** The changes that take all back that was stored here. */
  static readonly FORGOTTEN: Changes = { [STORED]: undefined };
}
