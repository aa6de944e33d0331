import type { Json, NonVolatile, Stored, Written } from "../../../../storage/stored.js";
import { defaultValues, fieldsOf, flawAmong } from "../../description/record.js";
import type { Dialect } from "./dialect.js";
import { completed, CONTROL, flawOfReference, packed, unpacked, type ParameterSet } from "./parameters.js";

type PartialSet = Partial<ParameterSet>;

/** The values that a start-up begins with. Those written by PNU are kept, except for the keys in `brings`. */
interface Source {
  readonly values: ParameterSet;
  readonly brings: readonly string[];
}

export const STORED_PARAMETERS = "parameters";

/** The three sets of parameters: those written, those in effect, and those stored by PNU 971. */
export class ParameterSets {
  written: ParameterSet;
  active: ParameterSet;
  onActive: () => void = () => {};
  private readonly defaults: ParameterSet;
  private readonly memory: Stored<ParameterSet | undefined>;
  /** Holds what was written by PNU since power-on, and the part of that which is in effect. */
  private byPnu: { readonly written: PartialSet; readonly active: PartialSet } = { written: {}, active: {} };

  constructor(
    private readonly dialect: Dialect,
    eeprom: NonVolatile,
  ) {
    this.written = this.active = this.defaults = completed(defaultValues(dialect.record));
    this.memory = eeprom.stored(STORED_PARAMETERS, (record) => this.decode(record));
    // Where the record has no preset value, the stored one is loaded at power-on (Heidenhain 8.9).
    if (this.stored && !dialect.record.fields.preset)
      this.write({ preset: this.stored.preset, presetHigh: this.stored.presetHigh });
  }

  get isV31(): boolean {
    return !this.active.newerThanV31;
  }

  get stored(): ParameterSet | undefined {
    return this.memory.value;
  }

  /** `record` is `undefined` where the start-up had none. Returns what was wrong, in which case the defaults apply. */
  startFrom(record: ParameterSet | undefined, otherFlaw?: string): string | undefined {
    const source = this.sourceFor(record);
    const flaw = otherFlaw ?? (record && this.flawOfControl(record)) ?? this.adopt(source);
    if (flaw) this.adopt({ values: this.defaults, brings: this.recorded() });
    this.onActive();
    return flaw;
  }

  write(changes: PartialSet): void {
    this.written = { ...this.written, ...changes };
    this.byPnu = { ...this.byPnu, written: { ...this.byPnu.written, ...changes } };
  }

  activate(): void {
    this.active = this.written;
    this.byPnu = { ...this.byPnu, active: this.byPnu.written };
    this.onActive();
  }

  store(done: Written): void {
    this.memory.write(this.written, done);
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

  private sourceFor(record: ParameterSet | undefined): Source {
    const { defaults, dialect, stored } = this;
    const setsControl = record !== undefined && dialect.recordSetsControl;
    // Once the stored PNU 65005 protects itself, only the record can change it (TR 8.3.2).
    const storedAsks = stored?.fromMemory === 1 && !(setsControl && stored.protectsStoring);
    if (storedAsks || record?.fromMemory === 1) {
      const control = setsControl ? unpacked(CONTROL, packed(CONTROL, record)) : {};
      return { values: { ...(stored ?? defaults), ...control, fromMemory: 1 }, brings: this.recorded() };
    }
    if (!record) return { values: defaults, brings: [] };
    const setsTolerance = !record.newerThanV31 || (record.isV42 && dialect.signOfLife.isRecordedInV42);
    if (setsTolerance) return { values: record, brings: this.recorded() };
    const brings = this.recorded().filter((key) => key !== "tolerated");
    return { values: { ...record, tolerated: defaults.tolerated }, brings };
  }

  /** Puts a source into effect. If the resulting set has a flaw, it returns that and changes nothing. */
  private adopt({ values, brings }: Source): string | undefined {
    const outlasting = (some: PartialSet): PartialSet =>
      Object.fromEntries(Object.entries(some).filter(([key]) => !brings.includes(key)));
    const byPnu = { written: outlasting(this.byPnu.written), active: outlasting(this.byPnu.active) };
    const active = { ...values, ...byPnu.active };
    const flaw = this.flawOf(active);
    if (!flaw) [this.byPnu, this.active, this.written] = [byPnu, active, { ...values, ...byPnu.written }];
    return flaw;
  }

  private flawOfControl(record: ParameterSet): string | undefined {
    return this.dialect.recordSetsControl
      ? flawAmong<string>(fieldsOf({ fields: CONTROL }), record)
      : undefined;
  }

  private recorded(): string[] {
    const keys = Object.keys(this.dialect.record.fields);
    return keys.includes("preset") ? [...keys, "presetHigh"] : keys;
  }

  private decode(record: Json | undefined): ParameterSet | undefined {
    if (typeof record !== "object" || record === null) return undefined;
    const values = record as Readonly<Record<string, Json>>;
    const entries = Object.entries(this.defaults).map(([key, initial]) => [
      key,
      typeof values[key] === "number" ? values[key] : initial,
    ]);
    const set = Object.fromEntries(entries) as ParameterSet;
    return this.flawOf(set) ? undefined : set;
  }
}
