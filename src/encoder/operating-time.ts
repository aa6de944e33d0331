import { SECOND, Ticker, type Clock, type Micros } from "../time/clock.js";

const TENTH_OF_AN_HOUR: Micros = 360 * SECOND;

/** Counts the time under power. */
export class OperatingTime {
  private readonly ticker: Ticker;
  private poweredSince: Micros | undefined;
  private earlier: Micros;

  /** `advanced` is called with each new tenth of an hour. */
  constructor(
    private readonly clock: Clock,
    seconds: number,
    advanced: () => void,
  ) {
    this.earlier = Math.round(seconds * SECOND);
    this.ticker = new Ticker(clock, advanced);
  }

  get seconds(): number {
    return this.total() / SECOND;
  }

  get tenthsOfHours(): number {
    return Math.floor(this.total() / TENTH_OF_AN_HOUR);
  }

  start(): void {
    this.poweredSince = this.clock.now();
    this.ticker.start(TENTH_OF_AN_HOUR, TENTH_OF_AN_HOUR - (this.earlier % TENTH_OF_AN_HOUR));
  }

  stop(): void {
    this.earlier = this.total();
    this.poweredSince = undefined;
    this.ticker.stop();
  }

  private total(): Micros {
    return this.earlier + (this.poweredSince === undefined ? 0 : this.clock.now() - this.poweredSince);
  }
}
