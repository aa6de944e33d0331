/** Keeps what a reader finds in order while its user prepares for a bus. A reader cannot wait within a piece of its file. */
export class Handover {
  private readonly waiting: (() => Promise<void> | void)[] = [];

  /** Returns a `give` that waits its turn. `prepare` is awaited before the first item. */
  gate<T>(prepare: (() => Promise<void> | void) | undefined, give: (item: T) => void): (item: T) => void {
    const { waiting } = this;
    const defer = (item: T): void => void waiting.push(() => give(item));
    let isFirst = true;
    return (item) => {
      if (isFirst && prepare) waiting.push(prepare);
      isFirst = false;
      if (waiting.length > 0) defer(item);
      else give(item);
    };
  }

  async catchUp(): Promise<void> {
    for (const step of this.waiting.splice(0)) await step();
  }
}
