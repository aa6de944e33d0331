import type { Log } from "../../base/log.js";
import type { Profile } from "./models/profile.js";

/** Beyond this the master has not waited for any answer, and the oldest are dropped. */
const MOST_WAITING = 256;

/** Hands a profile each change of its OUT words in turn. Those that come while it stores wait, so that none is skipped. */
export class Inbox {
  /** These OUT words came last. */
  latest = 0;
  private obeyed = 0;
  private waiting: number[] = [];
  private isBusy = false;

  constructor(
    private readonly profile: Profile,
    private readonly log: Log,
    private readonly onIdle: () => void,
  ) {}

  take(outputs: number): void {
    if (outputs === this.latest || !this.profile.obey) return;
    if (this.waiting.push((this.latest = outputs)) > MOST_WAITING) {
      this.waiting.shift();
      this.log.warn("OUT words come faster than the memory stores, and the oldest are dropped", {
        limit: MOST_WAITING,
      });
    }
    if (!this.isBusy) this.next();
  }

  discard(): void {
    this.waiting = [];
  }

  private next(): void {
    const [outputs, before] = [this.waiting.shift(), this.obeyed];
    this.isBusy = outputs !== undefined;
    if (outputs === undefined) return this.onIdle();
    this.obeyed = outputs;
    this.profile.obey?.(outputs, before, () => this.next());
  }
}
