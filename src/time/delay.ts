import { Timer, type Clock, type Micros } from "./clock.js";

/** Puts one action off by a fixed time. With a time of 0 it runs at once, and no deadline has to be served. */
export class Delay {
  private readonly timer: Timer;
  private action = (): void => {};

  constructor(
    clock: Clock,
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
    this.timer.startIn(this.time);
  }

  cancel(): void {
    this.timer.stop();
  }
}
