import type { Eeprom } from "../../../storage/eeprom.js";
import type { Changes, Store } from "../../../storage/store.js";
import { SdoAbort, type Done } from "./abort.js";
import type { Inbox } from "./inbox.js";

/** The node's EEPROM. Further commands wait for a write, and one that fails is an abort. */
export class Memory {
  constructor(
    private readonly eeprom: Eeprom,
    inbox: Inbox,
  ) {
    eeprom.onBusy = (busy) => (busy ? inbox.holdCommands() : inbox.releaseCommands());
  }

  get store(): Store {
    return this.eeprom.store;
  }

  get defective(): boolean {
    return this.eeprom.defective;
  }

  commit(changes: Changes, done: Done, store?: Store): void {
    this.eeprom.commit(changes, (error) => done(error && new SdoAbort("hardware", { cause: error })), store);
  }
}
