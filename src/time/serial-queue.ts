import type { Clock } from "./clock.js";

/** Runs tasks one after the other, each at one moment. What a task asks for waits its turn, so nothing is re-entered. */
export class SerialQueue {
  private readonly waiting: (() => void)[] = [];
  private busy = false;

  constructor(private readonly clock: Clock) {
    clock.addGuard((action) => (this.busy ? action() : this.run(action)));
  }

  run(task: () => void): void {
    this.waiting.push(task);
    if (!this.busy) this.clock.instant(this.runAll);
  }

  private readonly runAll = (): void => {
    this.busy = true;
    try {
      for (let task = this.waiting.shift(); task; task = this.waiting.shift()) task();
    } finally {
      this.busy = false;
    }
  };
}
