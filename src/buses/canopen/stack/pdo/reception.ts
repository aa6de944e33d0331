/** Lets an application act on a whole RPDO, or on all those of one SYNC, and not on each entry by itself. */
export class Reception {
  private depth = 0;
  private waiting: (() => void) | undefined;

  begin(): void {
    this.depth++;
  }

  end(): void {
    if (--this.depth > 0) return;
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.();
  }

  /** Outside a PDO that is at once. Of several calls within one, the last counts. */
  whenComplete(action: () => void): void {
    if (this.depth > 0) this.waiting = action;
    else action();
  }
}
