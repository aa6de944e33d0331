import { MILLISECOND, Ticker, type Micros } from "../time/clock.js";
import type { Encoder } from "./encoder.js";

/**
 * The encoder's internal cycle, for functions that must notice a movement by themselves. It runs only
 * while it is enabled and something moves, so an idle encoder still costs nothing.
 */
export class Sampler {
  private readonly ticker: Ticker;
  private enabled = false;

  constructor(
    encoder: Encoder,
    sample: () => void,
    private readonly cycle: Micros = MILLISECOND,
  ) {
    this.ticker = new Ticker(encoder.sensor.clock, () => {
      if (!this.enabled || encoder.atRest) this.ticker.stop();
      sample();
    });
    encoder.onChange(() => this.wake());
  }

  enable(enabled: boolean): void {
    this.enabled = enabled;
    if (enabled) this.wake();
    else this.ticker.stop();
  }

  /** Takes a sample when the present event is over, even while it is not enabled. */
  sampleOnce(): void {
    if (!this.ticker.running) this.ticker.start(this.cycle, 0);
  }

  private wake(): void {
    if (this.enabled) this.sampleOnce();
  }
}
