import { addressOf, type Address } from "../../stack/dictionary/address.js";
import { isNumeric } from "../../stack/dictionary/data-types.js";
import { isNodeRelative } from "../../stack/dictionary/declaration.js";
import type { DescribedEntry } from "../../description/objects.js";
import type { Description } from "../../description/read.js";

const MOST_ASSUMPTIONS = 50;
const MOST_UNREADABLE = 25;

/** A vendor's description, with the questions that we ask of it and a record of what it left open. */
export class VendorFile {
  readonly assumed = new Set<string>();
  private readonly entries = new Map<Address, DescribedEntry>();
  private readonly highest = new Map<number, number>();

  constructor(readonly description: Description) {
    for (const { index, entries } of description.objects) {
      this.highest.set(index, entries.at(-1)?.subIndex ?? 0);
      for (const entry of entries) this.entries.set(addressOf(index, entry.subIndex), entry);
    }
    const { unreadable } = description;
    for (const complaint of unreadable.slice(0, MOST_UNREADABLE)) this.assume(complaint);
    if (unreadable.length > MOST_UNREADABLE)
      this.assume(`${unreadable.length - MOST_UNREADABLE} more values could not be read`);
  }

  /** Whether it has parameter values, as a DCF does. */
  get isConfigured(): boolean {
    return [...this.entries.values()].some(({ unconfigured }) => unconfigured);
  }

  /** The file with its default values in place of its parameter values, at the addresses that are `chosen`. */
  withDefaultValues(chosen: (address: Address) => boolean): VendorFile {
    const objects = this.description.objects.map((object) => ({
      ...object,
      entries: object.entries.map((entry) =>
        chosen(addressOf(object.index, entry.subIndex)) ? { ...entry, ...entry.unconfigured } : entry,
      ),
    }));
    return new VendorFile({ ...this.description, objects });
  }

  has(index: number): boolean {
    return this.highest.has(index);
  }

  /** 0 for a plain variable, and for an object that is not there. */
  highestSubIndex(index: number): number {
    return this.highest.get(index) ?? 0;
  }

  entry(address: Address): DescribedEntry | undefined {
    return this.entries.get(address);
  }

  number(address: Address): number | undefined {
    const value = this.entry(address)?.default;
    return isNumeric(value) ? Number(value) : undefined;
  }

  /** For the flags of a COB-ID, which may be given with `$NODEID`. */
  numberLessNodeId(address: Address): number | undefined {
    const value = this.entry(address)?.default;
    return isNodeRelative(value) ? value.nodeIdPlus : this.number(address);
  }

  /** For a quantity that cannot be 0 or less, where that means "not given". */
  positive(address: Address): number | undefined {
    const value = this.number(address) ?? 0;
    return value >= 1 ? Math.floor(value) : undefined;
  }

  highLimit(address: Address): number | undefined {
    const { limits, guessed } = this.entry(address) ?? {};
    return limits && !guessed?.highLimit ? Number(limits[1]) : undefined;
  }

  /** Only a rod has one. It is in nm. */
  get measuringStep(): number | undefined {
    return this.positive(0x6005_01) ?? this.positive(0x6501_00);
  }

  text(address: Address): string | undefined {
    const value = this.entry(address)?.default;
    return typeof value === "string" ? value : undefined;
  }

  assume(assumption: string): void {
    if (this.assumed.size < MOST_ASSUMPTIONS) this.assumed.add(assumption);
  }
}
