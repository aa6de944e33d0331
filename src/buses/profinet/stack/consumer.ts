import { byteAt } from "../../../base/bytes.js";
import { MILLISECOND, Timer, type Micros } from "../../../time/clock.js";
import { fits, type Submodule } from "./application.js";
import type { Iocr, Slot } from "./connect-request.js";
import type { Context } from "./link.js";
import { DataStatus, GOOD } from "./provider.js";

const FRAME_ID_SIZE = 2;
/** The cycle counter, the data status and the transfer status. */
const TRAILER_SIZE = 4;
/** A watchdog that is served this late shows that the process was held up, and not the controller. */
const OWN_DELAY = 2 * MILLISECOND;

/** Takes the outputs, and watches that they keep coming. */
export class Consumer {
  /** Until the parameters are in effect, outputs are not passed on. */
  valid = false;
  /** `undefined` before the first frame. */
  running: boolean | undefined;
  /** The latest frame, from its data on. */
  latest: Uint8Array = new Uint8Array();
  private readonly consumers: readonly (Slot & { readonly submodule: Submodule })[];
  private readonly watchdog: Timer;
  private deadline: Micros = 0;
  private excused = false;

  constructor(
    private readonly context: Context,
    readonly iocr: Iocr,
    submodules: readonly Submodule[],
    private readonly events: { first(): void; silent(): void },
  ) {
    this.consumers = iocr.data.flatMap((slot) =>
      submodules.filter((each) => fits(slot.expected, each)).map((submodule) => ({ ...slot, submodule })),
    );
    this.watchdog = new Timer(context.clock, () => context.link.afterWaitingFrames(() => this.judge()));
  }

  receive(payload: Uint8Array): void {
    // A card may pad a frame or leave its checksum on, so the trailer is found from the front.
    const end = FRAME_ID_SIZE + this.iocr.dataLength;
    const [status, transferStatus] = [byteAt(payload, end + 2), byteAt(payload, end + 3)];
    if (payload.length < end + TRAILER_SIZE || transferStatus !== 0) return;
    const isFirst = this.running === undefined;
    this.running = (status & DataStatus.run) !== 0;
    this.latest = payload.slice(FRAME_ID_SIZE);
    this.excused = false;
    this.watchdog.startAt((this.deadline = this.context.clock.now() + this.iocr.watchdog));
    if (isFirst) this.events.first();
    if (!this.valid) return;
    const counts = this.running && (status & DataStatus.valid) !== 0;
    for (const { submodule, offset, expected } of this.consumers) {
      const [start, stop] = [FRAME_ID_SIZE + offset, FRAME_ID_SIZE + offset + submodule.outputSize];
      const isGood = counts && (!expected.hasStatus || byteAt(payload, stop) & GOOD);
      submodule.consume?.(isGood ? payload.slice(start, stop) : undefined);
    }
  }

  stop(): void {
    this.watchdog.stop();
    this.deadline = Infinity;
    for (const { submodule } of this.consumers) submodule.consume?.(undefined);
  }

  /** Frames in a stream cannot be fetched on the spot, so after a delay of our own they get one more period. */
  private judge(): void {
    const delay = this.context.clock.now() - this.deadline;
    if (delay < 0) return;
    if (delay < OWN_DELAY || this.excused) return this.events.silent();
    this.excused = true;
    this.watchdog.startAt((this.deadline += delay + this.iocr.watchdog));
  }
}
