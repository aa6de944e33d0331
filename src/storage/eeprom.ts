import type { Log } from "../base/log.js";
import type { Changes, Json, Store, Written } from "./store.js";
import { Stored, type Decode, type NonVolatile } from "./stored.js";

/** A device's non-volatile memory, as a master meets it: a write ends once it is durable, or fails. */
export class Eeprom implements NonVolatile {
  /** While there is any defect, every write fails. Each defect is called for each write that it fails. */
  readonly defects = new Set<() => void>();
  /** Is called when a write ends, unless a defect failed it: whoever adds a defect also reports it. */
  onOutcome: (failed: boolean) => void = () => {};
  /** Is called when a write begins, and again after all its callbacks. */
  onBusy: (busy: boolean) => void = () => {};
  /** Returns the records that go with every write, because what is written is only right together with them. */
  alongside: () => Changes = () => ({});
  private readonly underWay = new Set<{ readonly store: Store; readonly done: Written }>();
  private readonly awaitingIdle: (() => void)[] = [];

  constructor(
    readonly store: Store,
    private readonly log: Log,
  ) {}

  get isWriting(): boolean {
    return this.underWay.size > 0;
  }

  get defective(): boolean {
    return this.defects.size > 0;
  }

  get damaged(): boolean {
    return this.store.damaged;
  }

  get(key: string): Json | undefined {
    return this.store.get(key);
  }

  stored<T extends Json | undefined>(key: string, decode: Decode<T>): Stored<T> {
    return new Stored(this, key, decode);
  }

  /** Changes several records at once. */
  commit(changes: Changes, done: Written, store: Store = this.store): void {
    const defects = [...this.defects];
    const write = { store, done };
    const finish: Written = (error) => {
      if (error) this.log.warn("storing failed", { cause: error.message });
      const awaited = this.underWay.delete(write);
      if (awaited) done(error);
      if (defects.length === 0) this.onOutcome(error !== undefined);
      for (const defect of defects) defect();
      if (awaited) this.endWrite();
    };
    this.underWay.add(write);
    this.onBusy(true);
    if (defects.length > 0) finish(new Error("the EEPROM is defective"));
    else store.commit(store === this.store ? { ...this.alongside(), ...changes } : changes, finish);
  }

  /** Is called when the power goes. Pending writes count as done, or the next boot would miss what a later one finds. */
  settle(): void {
    for (const write of this.underWay) {
      this.underWay.delete(write);
      write.store.anticipate();
      write.done();
      this.endWrite();
    }
  }

  /** Calls back as soon as no write is under way, which may be at once. */
  whenIdle(callback: () => void): void {
    if (this.isWriting) this.awaitingIdle.push(callback);
    else callback();
  }

  private endWrite(): void {
    this.onBusy(false);
    if (!this.isWriting) for (const callback of this.awaitingIdle.splice(0)) callback();
  }
}
