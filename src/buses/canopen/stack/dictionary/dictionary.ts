import { SdoAbort } from "../abort.js";
import { addressOf, formatAddress, indexOf, type Address } from "./address.js";
import { visibleObjects, type ObjectDeclaration } from "./declaration.js";
import { Entry } from "./entry.js";

/** The object dictionary. It starts empty, because the services that declare its objects also use it. */
export class Dictionary {
  /** These are the objects that the bus can see, sorted by index. */
  objects: readonly ObjectDeclaration[] = [];
  /** Hidden ones too, in order. */
  entries: readonly Entry[] = [];
  private readonly byAddress = new Map<Address, Entry>();
  private readonly onBus = new Map<Address, Entry>();

  define(objects: readonly ObjectDeclaration[]): void {
    this.objects = visibleObjects(objects);
    this.entries = objects
      .flatMap(({ index, entries }) =>
        entries.map((entry) => new Entry(addressOf(index, entry.subIndex), entry)),
      )
      .sort((a, b) => a.address - b.address);
    for (const entry of this.entries) {
      if (this.byAddress.has(entry.address))
        throw new Error(`${formatAddress(entry.address)} is declared twice`);
      this.byAddress.set(entry.address, entry);
      if (!entry.declaration.hidden) this.onBus.set(entry.address, entry);
    }
    for (const entry of this.entries) {
      if (entry.declaration.aliasOf) entry.target = this.own(entry.declaration.aliasOf);
    }
  }

  /** Looks up an entry as the bus sees it. */
  find(address: Address): Entry | undefined {
    return this.onBus.get(address);
  }

  require(address: Address): Entry {
    const entry = this.find(address);
    if (entry) return entry;
    throw new SdoAbort(
      this.objects.some(({ index }) => index === indexOf(address)) ? "no-sub-index" : "no-object",
    );
  }

  /** An entry that the caller has declared itself, hidden or not. */
  own(address: Address): Entry {
    const entry = this.byAddress.get(address);
    if (!entry) throw new Error(`${formatAddress(address)} is not declared`);
    return entry;
  }
}
