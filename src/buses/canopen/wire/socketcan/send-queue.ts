import type { Log } from "../../../../base/log.js";
import { MILLISECOND, Timer, type Clock } from "../../../../time/clock.js";
import type { Frame } from "../frame.js";

/** Room for four PDOs from each of 127 nodes at one SYNC, twice over. The kernel's own queue holds 10. */
const SEND_QUEUE_LENGTH = 1024;
const FIRST_RETRY = 500;
const SLOWEST_RETRY = 50 * MILLISECOND;

/** Keeps frames, in order, that the kernel has no room for. When full it drops the oldest and counts it. */
export class SendQueue {
  dropped = 0;
  private readonly waiting: Frame[] = [];
  private readonly retry: Timer;
  private retryDelay = FIRST_RETRY;

  constructor(
    private readonly trySend: (frame: Frame) => boolean,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.retry = new Timer(clock, () => this.flush());
  }

  get fill(): number {
    return this.waiting.length / SEND_QUEUE_LENGTH;
  }

  send(frame: Frame): void {
    if (this.waiting.length === 0 && this.trySend(frame)) return;
    if (this.waiting.push(frame) > SEND_QUEUE_LENGTH) {
      this.waiting.shift();
      this.log.warn("the send queue is full; is another station there to acknowledge?", {
        dropped: ++this.dropped,
      });
    }
    if (!this.retry.running) this.retry.startIn(this.retryDelay);
  }

  /** Old heartbeats and positions are worth nothing once the bus is back, so they are counted, not kept. */
  dropAll(): void {
    this.dropped += this.waiting.length;
    this.waiting.length = 0;
    this.retry.stop();
  }

  private flush(): void {
    const before = this.waiting.length;
    while (this.waiting[0] && this.trySend(this.waiting[0])) this.waiting.shift();
    this.retryDelay =
      this.waiting.length < before ? FIRST_RETRY : Math.min(2 * this.retryDelay, SLOWEST_RETRY);
    if (this.waiting.length > 0) this.retry.startIn(this.retryDelay);
  }
}
