import type { Log } from "../base/log.js";
import type { Changes, Store } from "../storage/store.js";
import { SdoAbort, type Done } from "./abort.js";
import type { Inbox } from "./inbox.js";

/** The node's EEPROM, as a master meets it: a write is answered once it is durable, or refused. */
export class Memory {
  /** While set, every write fails. Whoever sets it also reports it. */
  defective = false;
  /** Hears how each write ended. */
  onOutcome: (failed: boolean) => void = () => {};
  /** Records that go with every write, because what is written is only right together with them. */
  alongside: () => Changes = () => ({});

  constructor(
    readonly store: Store,
    private readonly inbox: Inbox,
    private readonly log: Log,
  ) {}

  commit(changes: Changes, done: Done, store: Store = this.store): void {
    const { defective } = this;
    const finish = (error?: Error): void => {
      if (error) this.log.warn("storing failed", { cause: error.message });
      done(error && new SdoAbort("hardware"));
      if (!defective) this.onOutcome(error !== undefined);
      this.inbox.releaseCommands();
    };
    this.inbox.holdCommands();
    if (defective) finish(new Error("the EEPROM is defective"));
    else store.commit(store === this.store ? { ...this.alongside(), ...changes } : changes, finish);
  }
}
