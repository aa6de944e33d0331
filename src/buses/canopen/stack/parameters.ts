import type { Value } from "../../../base/value.js";
import type { Changes } from "../../../storage/store.js";
import { SdoAbort, type Done } from "./abort.js";
import type { Capabilities } from "./capabilities.js";
import { indexOf } from "./dictionary/address.js";
import { sameValue, u32 } from "./dictionary/data-types.js";
import { array, entry, type Assignment, type ObjectDeclaration } from "./dictionary/declaration.js";
import type { Entry } from "./dictionary/entry.js";
import { fromStored, keyOf, restoredForm, toStored } from "./dictionary/stored-form.js";
import { SIGNATURES } from "./dictionary/value-text.js";
import type { Memory } from "./memory.js";
import type { NodeContext, Service } from "./service.js";

/** In the order of the sub-indices of 1010h and 1011h. */
const AREAS = {
  all: [0x0000, 0xffff],
  communication: [0x1000, 0x1fff],
  application: [0x6000, 0x9fff],
  manufacturer: [0x2000, 0x5fff],
} as const;
export type Area = keyof typeof AREAS;

export const STORE = 0x1010;
export const RESTORE = 0x1011;
const ON_COMMAND = 1;

/** Moves values between the master, the working dictionary and the memory. Owns 1010h and 1011h. */
export class Parameters implements Service {
  constructor(
    private readonly node: NodeContext,
    private readonly memory: Memory,
    private readonly capabilities: Capabilities["storage"],
    private readonly layerSettings: () => Changes,
  ) {}

  objects(): ObjectDeclaration[] {
    return [
      commandsByArea(STORE, "Store parameters", "save", (area, done) => this.save(area, done)),
      commandsByArea(RESTORE, "Restore default parameters", "load", (area, done) => this.restore(area, done)),
    ];
  }

  /** A master's write. It throws the refusals that need no storage, and gives the rest to `done`. */
  write(written: Entry, value: Value, done: Done): void {
    written.checkValue(value);
    const { address, declaration } = written.target;
    if (declaration.command) return declaration.command(value, done);
    const assignments: Assignment[] = [[address, value], ...(declaration.companions?.(value) ?? [])];
    if (declaration.stored === "on-write") return this.storeAndAssign(assignments, done);
    this.assign(assignments);
    done();
  }

  /** The values take effect only once they are durable, so a failure leaves nothing to undo. */
  storeAndAssign(assignments: readonly Assignment[], done: Done): void {
    const values = assignments.map(([address, value]) => [this.node.dictionary.own(address), value] as const);
    this.memory.commit(this.changesFor(values), (abort) => {
      if (!abort) this.assign(assignments);
      done(abort);
    });
  }

  /** Stores `extra`, and just the values that a reset would lose. */
  saveChanges(extra: Changes, done: Done): void {
    const unsaved = this.node.dictionary.entries.filter((candidate) => this.isUnsaved(candidate));
    this.saveEntries(unsaved, done, extra);
  }

  isUnsaved({ target }: Entry): boolean {
    return isStored(target) && !sameValue(target.held, this.valueAtReset(target));
  }

  private saveEntries(entries: readonly Entry[], done: Done, extra: Changes = {}): void {
    const values = entries.filter(isStored).map((stored) => [stored, stored.held] as const);
    this.memory.commit({ ...this.changesFor(values), ...extra }, done);
  }

  /** Gives every entry of the area what a reset finds for it. */
  load(area: Area): void {
    for (const loaded of this.entriesOf(area)) loaded.assign(this.valueAtReset(loaded));
  }

  private valueAtReset(loaded: Entry): Value {
    const { nodeId } = this.node;
    const stored = isStored(loaded) ? this.memory.store.get(keyOf(loaded)) : undefined;
    return fromStored(loaded, stored, nodeId) ?? loaded.deliveredFor(nodeId);
  }

  private save(area: Area, done: Done): void {
    const withLayer = this.capabilities.savesLayerSettings && (area === "all" || area === "manufacturer");
    // What is stored on write needs no saving, and must not undo a "load" that waits for its reset.
    const entries = this.entriesOf(area).filter(({ declaration }) => declaration.stored === "on-save");
    this.saveEntries(entries, done, withLayer ? this.layerSettings() : {});
  }

  private restore(area: Area, done: Done): void {
    const records = this.entriesOf(area)
      .filter(isStored)
      .map((stored) => [keyOf(stored), restoredForm(stored, this.node.nodeId)] as const);
    this.memory.commit(Object.fromEntries(records), (abort) => {
      // Before the first boot-up, the reset that the defaults would wait for is this very one.
      if (!abort && (this.capabilities.restoresAtOnce || !this.node.online)) this.load(area);
      done(abort);
    });
  }

  private assign(assignments: readonly Assignment[]): void {
    for (const [address, value] of assignments) this.node.dictionary.own(address).assign(value);
  }

  private changesFor(values: readonly (readonly [Entry, Value])[]): Changes {
    const { nodeId } = this.node;
    return Object.fromEntries(
      values.map(([stored, value]) => [keyOf(stored), toStored(stored, value, nodeId)]),
    );
  }

  /** An entry that is hard-wired into two areas belongs to both. */
  private entriesOf(area: Area): Entry[] {
    const [first, last] = AREAS[area];
    const inArea = this.node.dictionary.entries.filter(
      ({ address }) => indexOf(address) >= first && indexOf(address) <= last,
    );
    return [...new Set(inArea.map(({ target }) => target))];
  }
}

function isStored({ declaration }: Entry): boolean {
  return declaration.stored !== undefined;
}

function commandsByArea(
  index: number,
  name: string,
  word: keyof typeof SIGNATURES,
  run: (area: Area, done: Done) => void,
): ObjectDeclaration {
  const verb = word === "save" ? "Save" : "Restore";
  const entries = (Object.keys(AREAS) as Area[]).map((area, i) =>
    entry(i + 1, `${verb} ${area} parameters`, u32, {
      default: ON_COMMAND,
      about: `Takes only the signature "${word}".`,
      command(signature, done) {
        if (signature !== SIGNATURES[word]) throw new SdoAbort("cannot-store");
        run(area, done);
      },
    }),
  );
  return array(index, name, entries);
}
