import type { Log } from "../../../base/log.js";
import type { Changes, Store, Written } from "../../../storage/store.js";
import { SdoAbort, type Done } from "./abort.js";
import type { Inbox } from "./inbox.js";

/** The node's EEPROM, as a master meets it: a write is answered once it is durable, or refused. */
export class Memory {
  /** While there is any, every write fails. Whoever adds one also reports it. */
  defects = 0;
  /** Hears how each write ended. */
  onOutcome: (failed: boolean) => void = () => {};
  /** Records that go with every write, because what is written is only right together with them. */
  alongside: () => Changes = () => ({});
  private readonly underWay = new Set<{ readonly store: Store; readonly done: Done }>();

  constructor(
    readonly store: Store,
    private readonly inbox: Inbox,
    private readonly log: Log,
  ) {}

  get defective(): boolean {
    return this.defects > 0;
  }

  commit(changes: Changes, done: Done, store: Store = this.store): void {
    const { defective } = this;
    const write = { store, done };
    const finish: Written = (error) => {
      if (error) this.log.warn("storing failed", { cause: error.message });
      const awaited = this.underWay.delete(write);
      if (awaited) done(error && new SdoAbort("hardware"));
      if (!defective) this.onOutcome(error !== undefined);
      if (awaited) this.inbox.releaseCommands();
    };
    this.underWay.add(write);
    this.inbox.holdCommands();
    if (defective) finish(new Error("the EEPROM is defective"));
    else store.commit(store === this.store ? { ...this.alongside(), ...changes } : changes, finish);
  }

  /** The power has gone. What was being written counts as written, or the next boot would miss what a later one finds. */
  settle(): void {
    for (const write of this.underWay) {
      this.underWay.delete(write);
      write.store.anticipate();
      write.done();
      this.inbox.releaseCommands();
    }
  }
}
