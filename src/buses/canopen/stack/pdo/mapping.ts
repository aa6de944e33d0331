import { sequence } from "../../../../base/math.js";
import { MAX_CLASSIC_LENGTH } from "../../wire/frame.js";
import { SdoAbort } from "../abort.js";
import type { PdoLayout } from "../capabilities.js";
import { indexOf, subIndexOf, type Address } from "../dictionary/address.js";
import { dataTypeOf, u32, u8 } from "../dictionary/data-types.js";
import { entry, record, type ObjectDeclaration } from "../dictionary/declaration.js";
import type { Dictionary } from "../dictionary/dictionary.js";
import type { Entry } from "../dictionary/entry.js";
import { RPDO, type PdoKind } from "./kinds.js";

/** An RPDO skips bytes by mapping one of the data types from BOOLEAN to UNSIGNED32. */
const LAST_DUMMY = 0x0007_00;

export function mappedAddress(mapping: number): Address {
  return mapping >>> 8;
}

export function mappedBits(mapping: number): number {
  return mapping & 0xff;
}

interface Layout {
  readonly fields: readonly { readonly entry: Entry; readonly offset: number; readonly size: number }[];
  readonly length: number;
}

/** What one PDO carries. Owns its mapping parameter. */
export class PdoMapping {
  private count = 0;
  private readonly slots: number[] = [];
  private layout: Layout | undefined;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly kind: PdoKind,
    private readonly defaults: PdoLayout,
    private readonly pdoExists: () => boolean,
  ) {}

  /** In bytes. */
  get length(): number {
    return (this.layout ??= this.resolve()).length;
  }

  get fields(): Layout["fields"] {
    return (this.layout ??= this.resolve()).fields;
  }

  /** Remapping has an order: destroy the PDO, set the count to 0, write entries, set the count, create the PDO. */
  object(): ObjectDeclaration {
    const { number, mapping, mappingSlots } = this.defaults;
    const count = entry(0, "Number of mapped objects", u8, {
      default: mapping.length,
      stored: "on-save",
      guard: () => refuseWhile(this.pdoExists()),
      check: (value) => this.checkCount(value),
      apply: (value) => {
        this.count = value;
        this.layout = undefined;
      },
    });
    const slots = sequence(1, mappingSlots).map((subIndex) =>
      entry(subIndex, `Mapped object ${subIndex}`, u32, {
        default: mapping[subIndex - 1] ?? 0,
        stored: "on-save",
        guard: () => refuseWhile(this.pdoExists() || this.count > 0),
        check: (value) => {
          if (value !== 0) this.checkMappable(value);
        },
        apply: (value) => {
          this.slots[subIndex - 1] = value;
          this.layout = undefined;
        },
      }),
    );
    return record(this.kind.firstMapping + number - 1, `${this.kind.name} ${number} mapping parameter`, [
      count,
      ...slots,
    ]);
  }

  includes(address: Address): boolean {
    return this.slots.slice(0, this.count).some((mapping) => mappedAddress(mapping) === address);
  }

  /** The mapped values as they are now. Empty while the mapping is disabled. */
  sample(): Uint8Array {
    const { fields, length } = this;
    const first = fields[0];
    // A number is encoded into new bytes, which need no copy if they are all of it.
    if (first?.size === length && first.entry.target.type.size === length) return first.entry.encode();
    const data = new Uint8Array(length);
    for (const field of fields) {
      const bytes = field.entry.encode();
      for (let i = 0; i < field.size; i++) data[field.offset + i] = bytes[i] ?? 0;
    }
    return data;
  }

  /** Defaults from a vendor's file have passed no check, so a field that names no entry is sent as zeros, or skipped. */
  private resolve(): Layout {
    const fields = [];
    let offset = 0;
    for (const mapping of this.slots.slice(0, this.count)) {
      const mapped = this.dictionary.find(mappedAddress(mapping));
      const size = Math.min(Math.ceil(mappedBits(mapping) / 8), MAX_CLASSIC_LENGTH - offset);
      if (mapped) fields.push({ entry: mapped, offset, size });
      offset += size;
    }
    return { fields, length: offset };
  }

  private checkCount(count: number): void {
    if (count > this.defaults.mappingSlots) throw new SdoAbort("mapping-too-long");
    const mappings = this.slots.slice(0, count);
    for (const mapping of mappings) this.checkMappable(mapping);
    const bits = mappings.reduce((sum, mapping) => sum + mappedBits(mapping), 0);
    if (bits > 8 * MAX_CLASSIC_LENGTH) throw new SdoAbort("mapping-too-long");
  }

  private checkMappable(mapping: number): void {
    const address = mappedAddress(mapping);
    const { type, mappable, access = "ro" } = this.dictionary.find(address)?.declaration ?? {};
    const isDummy = this.kind === RPDO && address <= LAST_DUMMY && subIndexOf(address) === 0;
    const size = isDummy ? dataTypeOf(indexOf(address))?.size : type?.size;
    const allowed = isDummy || (mappable && this.kind.access.includes(access));
    const fits = allowed && mappedBits(mapping) === 8 * (size ?? NaN);
    if (!fits) throw new SdoAbort("not-mappable");
  }
}

function refuseWhile(outOfOrder: boolean): void {
  if (outOfOrder) throw new SdoAbort("device-state");
}
