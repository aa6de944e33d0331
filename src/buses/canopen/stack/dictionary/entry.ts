import { clamp } from "../../../../base/math.js";
import type { Value } from "../../../../base/value.js";
import { SdoAbort } from "../abort.js";
import type { Address } from "./address.js";
import { isNumeric, represent, type DataType } from "./data-types.js";
import { isNodeRelative, type EntryDeclaration } from "./declaration.js";

const DEFAULT_MAX_LENGTH = 255;

/** A declared entry and the value that it holds now. */
export class Entry {
  readonly type: DataType;
  /** The entry that holds the value: this one, unless it is an alias. */
  target: Entry = this;
  held: Value;
  // Declarations come in many shapes. What every PDO needs is kept here, where looking it up is quick.
  private readonly compute: (() => Value) | undefined;

  constructor(
    readonly address: Address,
    readonly declaration: EntryDeclaration,
  ) {
    this.type = declaration.type;
    this.held = this.deliveredFor(0);
    const read = declaration.read?.bind(declaration);
    const [min, max] = (this.type.range ?? []).map(Number);
    this.compute =
      read && declaration.saturates && min !== undefined && max !== undefined
        ? () => represent(this.type, clamp(Number(read()), min, max))
        : read;
  }

  defaultFor(nodeId: number): Value {
    return this.resolved(this.declaration.default, nodeId);
  }

  /** What it has until something is stored for it. */
  deliveredFor(nodeId: number): Value {
    return this.resolved(this.declaration.configured ?? this.declaration.default, nodeId);
  }

  /** The present value, without the side effects of an SDO read. */
  peek(): Value {
    if (this.target !== this) return this.target.peek();
    return this.compute ? this.compute() : this.held;
  }

  encode(): Uint8Array {
    return this.target.type.encode(this.peek());
  }

  /** Sets the value and puts it to work, with no checks. */
  assign(value: Value): void {
    const { target } = this;
    target.held = isNumeric(value) ? represent(target.type, value) : value;
    target.declaration.apply?.(target.held);
  }

  checkReadable(): void {
    if (this.declaration.access === "wo") throw new SdoAbort("write-only");
    this.declaration.beforeUpload?.();
  }

  checkWritable(): void {
    const { access } = this.declaration;
    if (access === "ro" || access === "const") throw new SdoAbort("read-only");
    this.target.declaration.guard?.();
  }

  checkCapacity(length: number): void {
    const { maxLength = DEFAULT_MAX_LENGTH, whenTooLong = "too-long" } = this.declaration;
    if (length > (this.type.size ?? maxLength)) throw new SdoAbort(whenTooLong);
  }

  checkLength(length: number): void {
    this.checkCapacity(length);
    if (length < (this.type.size ?? 0)) throw new SdoAbort("too-short");
  }

  checkValue(value: Value): void {
    const { limits = this.type.range, values, bits } = this.declaration;
    if (isNumeric(value)) {
      if (limits && value < limits[0]) throw new SdoAbort("too-low");
      if (limits && value > limits[1]) throw new SdoAbort("too-high");
      if (values && !values.includes(Number(value))) throw new SdoAbort("invalid-value");
      if (bits !== undefined && Number(value) & ~bits) throw new SdoAbort("invalid-value");
    }
    this.declaration.check?.(value);
    if (this.target !== this) this.target.checkValue(value);
  }

  private resolved(declared: EntryDeclaration["default"], nodeId: number): Value {
    const value = declared ?? this.type.zero;
    return isNodeRelative(value) ? represent(this.type, value.nodeIdPlus + nodeId) : value;
  }
}
