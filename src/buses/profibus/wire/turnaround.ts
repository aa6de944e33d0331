import { MILLISECOND, Timer, type Clock, type Micros } from "../../../time/clock.js";

/** In bit times. It holds until Set_Prm gives another, and is the least that EN 50170 allows. */
export const MIN_TSDR = 11;

/** The pause between a request and its answer, in which a master on RS-485 turns from sending to listening. */
export class Turnaround {
  private readonly timer: Timer;
  private held = (): void => {};
  private heardAt: Micros = 0;

  /** @param bitRate In kbit/s. */
  constructor(
    private readonly clock: Clock,
    private readonly bitRate: number,
  ) {
    this.timer = new Timer(clock, () => this.held());
  }

  /** The line has been busy until now, or is gone. An answer that is still held is dropped. */
  restart(): void {
    this.timer.stop();
    this.heardAt = this.clock.now();
  }

  /** Calls `send` once `minTsdr` bit times have passed since the last frame. */
  after(minTsdr: number, send: () => void): void {
    const earliest = this.heardAt + Math.ceil((Math.max(minTsdr, MIN_TSDR) * MILLISECOND) / this.bitRate);
    if (earliest <= this.clock.now()) return send();
    this.held = send;
    this.timer.startAt(earliest);
  }
}
