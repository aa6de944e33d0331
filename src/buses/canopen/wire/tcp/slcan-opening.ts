import { PeerError, TICK_MS, type Link } from "./protocol.js";

/** In kbit/s, for the commands `S0` to `S8`. */
const BIT_RATES = [10, 20, 50, 100, 125, 250, 500, 800, 1000];
/** Many adapters never answer. One that has answered before is worth a longer wait. */
const PATIENCE_MS = { silent: 200, talking: 500 };

/**
 * Closes an adapter's channel, sets its bit rate and opens it. An answer does not say which command it is
 * for, and an adapter may leave any of them out, so the commands go one at a time.
 */
export class SlcanOpening {
  done = false;
  private readonly commands: readonly string[];
  private sent = 0;
  private answers = 0;
  /** The latest answer since the latest command. An earlier one was late, and belongs to the command before. */
  private refused = false;
  private waitedMs = 0;

  constructor(
    private readonly link: Link,
    private readonly bitRate: number | undefined,
  ) {
    this.commands = bitRate === undefined ? ["C", "O"] : ["C", `S${BIT_RATES.indexOf(bitRate)}`, "O"];
    this.advance();
  }

  hear(answer: "accepted" | "refused"): void {
    if (this.answers === this.sent) return; // Some adapters end a refusal with a carriage return.
    this.answers++;
    this.refused = answer === "refused";
    this.waitedMs = 0;
  }

  /** Goes on if no answer is owed and all is well. To be called once all that has arrived is heard. */
  proceed(): void {
    if (!this.done && this.answers === this.sent && !this.failure) this.advance();
  }

  /** Throws a `PeerError` once a refusal is certain. */
  tick(): void {
    this.waitedMs += TICK_MS;
    const patienceMs = PATIENCE_MS[this.answers > 0 ? "talking" : "silent"];
    if (this.done || (this.answers < this.sent && this.waitedMs < patienceMs)) return;
    if (this.failure) throw new PeerError(this.failure);
    this.advance();
  }

  private get failure(): string | undefined {
    const command = this.commands[this.sent - 1];
    // A channel that is closed already refuses `C`.
    if (!this.refused || command === "C") return undefined;
    return command === "O"
      ? `the adapter refused to open its channel (O)${this.bitRate ? "" : "; it may need --bit-rate"}`
      : `the adapter refused the bit rate of ${this.bitRate} kbit/s (${command})`;
  }

  private advance(): void {
    const next = this.commands[this.sent];
    this.refused = false;
    this.waitedMs = 0;
    this.done = next === undefined;
    if (this.done) return this.link.open();
    this.sent++;
    this.link.write(`${next}\r`);
  }
}
