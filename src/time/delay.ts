import { Timer, type Clock, type Micros } from "./clock.js";
import { sleep, type Task } from "./task.js";

/** Puts one action off by a fixed time. With a time of 0 it runs at once, and no deadline has to be served. */
export class Delay {
  private readonly timer: Timer;
  private action = (): void => {};
  private endsAt: Micros = 0;

  constructor(
    private readonly clock: Clock,
    private readonly time: Micros,
  ) {
    this.timer = new Timer(clock, () => this.action());
  }

  get pending(): boolean {
    return this.timer.running;
  }

  /** It takes the place of an action that is still waiting. */
  run(action: () => void): void {
    if (this.time === 0) return action();
    this.action = action;
    this.endsAt = this.clock.now() + this.time;
    this.timer.startIn(this.time);
  }

  /** Waits until no action is pending. */
  *elapsed(): Task {
    while (this.pending) yield* sleep(this.clock, Math.max(this.endsAt - this.clock.now(), 0));
  }

  cancel(): void {
    this.timer.stop();
  }
}
