import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { MILLISECOND, Timer, type Micros } from "../../../time/clock.js";
import { fits, type Submodule } from "./application.js";
import type { Iocr, Slot } from "./connect-request.js";
import type { Context } from "./link.js";
import { DataStatus, GOOD } from "./provider.js";

export const FRAME_ID_SIZE = 2;
/** The cycle counter, the data status and the transfer status. */
export const TRAILER_SIZE = 4;
/** Some cards leave Ethernet's checksum on a frame. */
const CHECKSUM_SIZE = 4;
/** A cycle counter that is further ahead than this counts as old (p-net's pf_cpm.c). */
export const LONGEST_STEP = 0xf000;
/** A watchdog that is served this late shows that the process was held up, and not the controller. */
const OWN_DELAY = 2 * MILLISECOND;

/** Takes the outputs, and watches that they keep coming. */
export class Consumer {
  /** Until the parameters are in effect, outputs are not passed on. */
  valid = false;
  /** Tells whether the controller is in RUN. It is `undefined` while no frames come. */
  running: boolean | undefined;
  /** Says why the latest frame was discarded, if it was. */
  flaw: string | undefined;
  private counter: number | undefined;
  /** Holds the latest frame, without its header and frame ID. */
  latest: Uint8Array = new Uint8Array();
  private readonly consumers: readonly (Slot & { readonly submodule: Submodule })[];
  private readonly watchdog: Timer;
  private deadline: Micros = 0;
  private hadGracePeriod = false;

  constructor(
    private readonly context: Context,
    readonly iocr: Iocr,
    submodules: readonly Submodule[],
    private readonly events: { first(): void; silent(): void },
  ) {
    this.consumers = iocr.data.flatMap((slot) =>
      submodules.filter((each) => fits(slot.expected, each)).map((submodule) => ({ ...slot, submodule })),
    );
    this.watchdog = new Timer(context.clock, () =>
      context.link.afterWaitingFrames(() => this.checkWatchdog()),
    );
  }

  receive(payload: Uint8Array): void {
    const end = FRAME_ID_SIZE + this.iocr.dataLength;
    const [counter, status] = [readBigEndian(payload, end, 2), byteAt(payload, end + 2)];
    this.flaw = this.flawOfForm(payload) ?? this.flawOfTrailer(counter, status, byteAt(payload, end + 3));
    if (this.flaw) return;
    const isFirst = this.running === undefined;
    this.counter = counter;
    this.running = (status & DataStatus.run) !== 0;
    this.latest = payload.slice(FRAME_ID_SIZE);
    this.hadGracePeriod = false;
    this.watchdog.startAt((this.deadline = this.context.clock.now() + this.iocr.watchdog));
    if (isFirst) this.events.first();
    if (!this.valid) return;
    for (const { submodule, offset, expected } of this.consumers) {
      const [start, stop] = [FRAME_ID_SIZE + offset, FRAME_ID_SIZE + offset + submodule.outputSize];
      const isGood = this.running && (!expected.hasStatus || byteAt(payload, stop) & GOOD);
      submodule.consume?.(isGood ? payload.slice(start, stop) : undefined);
    }
  }

  /** The next frame, if one comes, counts as the first. */
  stop(): void {
    this.running = this.counter = undefined;
    this.watchdog.stop();
    this.deadline = Infinity;
    for (const { submodule } of this.consumers) submodule.consume?.(undefined);
  }

  private flawOfForm(payload: Uint8Array): string | undefined {
    const { frameId, dataLength } = this.iocr;
    const [id, length] = [readBigEndian(payload, 0, 2), payload.length - FRAME_ID_SIZE - TRAILER_SIZE];
    if (id !== frameId) return `have the ID ${hex(id, 4)}h; the Connect's answer gave ${hex(frameId, 4)}h`;
    if (length !== dataLength && length !== dataLength + CHECKSUM_SIZE)
      return `have ${Math.max(0, length)} bytes of data; its Connect said ${dataLength}`;
    return undefined;
  }

  /** The checks are those of p-net's pf_cpm.c. */
  private flawOfTrailer(counter: number, status: number, transferStatus: number): string | undefined {
    if (transferStatus !== 0) return `have the transfer status ${hex(transferStatus, 2)}h; it must be 0`;
    if (!(status & DataStatus.valid))
      return `are marked invalid by the data status ${hex(status, 2)}h; send 35h in RUN, and 25h in STOP`;
    const step = this.counter === undefined ? 1 : (counter - this.counter) & 0xffff;
    if (step === 0 || step > LONGEST_STEP)
      return `have a cycle counter that ${step === 0 ? "stands still" : "goes back"}; add ${this.iocr.ticks} to it for each`;
    return undefined;
  }

  /** Frames in a TCP stream cannot be fetched on demand, so after a pause of this process they get one more period. */
  private checkWatchdog(): void {
    const delay = this.context.clock.now() - this.deadline;
    if (delay < 0) return;
    if (delay < OWN_DELAY || this.hadGracePeriod) return this.events.silent();
    this.hadGracePeriod = true;
    this.watchdog.startAt((this.deadline += delay + this.iocr.watchdog));
  }
}
