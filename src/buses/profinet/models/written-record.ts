import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import type { Row } from "../../../device/table.js";
import {
  decodeRecord,
  defaultValues,
  encodeRecord,
  fieldsOf,
  type RecordLayout,
  type Values,
} from "../description/record.js";
import { Cause, Refusal } from "../stack/status.js";

/** A record as a start-up has left it. One that was not written holds the defaults. */
export class WrittenRecord<Key extends string> {
  values: Values<Key>;
  isWritten = false;

  constructor(readonly layout: RecordLayout<Key>) {
    this.values = defaultValues(layout);
  }

  restoreDefaults(): void {
    [this.values, this.isWritten] = [defaultValues(this.layout), false];
  }

  /** Takes its own among the values that another record has carried. */
  adopt(values: Values<string>): void {
    const own = Object.entries(values).filter(([key]) => Object.hasOwn(this.layout.fields, key));
    [this.values, this.isWritten] = [{ ...this.values, ...Object.fromEntries(own) }, true];
  }

  read(index: number): Uint8Array | undefined {
    return index === this.layout.index ? encodeRecord(this.layout, this.values) : undefined;
  }

  /** A bad value is taken too. It shows as a parameter error once the start-up has ended. */
  write(index: number, data: Uint8Array, isStartUp: boolean): true | undefined {
    const { layout } = this;
    if (index !== layout.index) return undefined;
    if (!isStartUp)
      throw new Refusal(Cause.stateConflict, `${layout.name} can be written only during the start-up`);
    if (data.length !== layout.size)
      throw new Refusal(
        Cause.wrongLength,
        `it has ${data.length} bytes, expected ${layout.size}; use the GSDML of vencoder describe`,
      );
    this.values = decodeRecord(layout, data);
    this.isWritten = true;
    return true;
  }

  rows(values: Values<Key> = this.values): Row[] {
    const access = `record ${hex(this.layout.index, 4)}h`;
    return fieldsOf(this.layout).map(([key, { name, type, default: initial }]) => ({
      object: kebabCase(key),
      name,
      type,
      access,
      value: values[key],
      default: initial,
    }));
  }
}
