import { ByteWriter } from "../../../base/byte-writer.js";
import { writeBigEndian } from "../../../base/bytes.js";
import { Ticker } from "../../../time/clock.js";
import { encodeFrame, EtherType, type Mac } from "../wire/ethernet.js";
import { fits, type Submodule } from "./application.js";
import type { Iocr, Slot } from "./connect-request.js";
import type { Context } from "./link.js";

/** Frames with lower IDs are IRT's, and those with higher ones are acyclic. */
export const isCyclic = (frameId: number): boolean => frameId >= 0x8000 && frameId <= 0xfbff;
export const GOOD = 0x80;
export const DataStatus = { primary: 0x01, valid: 0x04, run: 0x10, noProblem: 0x20 };
/** The data follow the two addresses, the VLAN tag, the EtherType and the frame ID. */
const DATA_START = 20;

interface Provided extends Slot {
  /** It is `undefined` where the device lacks the expected submodule. */
  readonly submodule: Submodule | undefined;
  wasBad: boolean;
}

/** Sends the inputs, once in each cycle. */
export class Provider {
  /** Until the parameters are in effect, every status is bad. */
  valid = false;
  hasProblem = false;
  /** Is called when a submodule's inputs are good again, for the Return of Submodule alarm (TR 10.3). */
  onReturn: (submodule: Submodule) => void = () => {};
  private readonly blank: Uint8Array;
  private sent: Uint8Array | undefined;
  private readonly provided: readonly Provided[];
  private readonly consumed: readonly number[];
  private readonly ticker: Ticker;
  private counter = 0;
  private afterFrame: (() => void) | undefined;

  constructor(
    private readonly context: Context,
    private readonly iocr: Iocr,
    destination: Mac,
    submodules: readonly Submodule[],
  ) {
    const submoduleFor = ({ expected }: Slot): Submodule | undefined =>
      submodules.find((each) => fits(expected, each));
    const payload = new ByteWriter()
      .u16(iocr.frameId)
      .zeros(iocr.dataLength + 4)
      .finish();
    this.blank = encodeFrame({
      destination,
      source: context.link.mac,
      tag: iocr.tag,
      type: EtherType.profinet,
      payload,
    });
    this.provided = iocr.data.map((slot) => ({ ...slot, submodule: submoduleFor(slot), wasBad: false }));
    this.consumed = iocr.statuses.filter(submoduleFor).map(({ offset }) => offset);
    this.ticker = new Ticker(context.clock, () => this.send());
  }

  /** Returns the latest frame, without its header and frame ID. */
  get latest(): Uint8Array {
    return (this.sent ?? this.blank).subarray(DATA_START);
  }

  start(): void {
    this.ticker.start(this.iocr.cycle);
  }

  afterNextFrame(action: () => void): void {
    this.afterFrame = action;
  }

  stop(): void {
    this.ticker.stop();
  }

  private send(): void {
    const frame = (this.sent = this.blank.slice());
    const end = DATA_START + this.iocr.dataLength;
    if (this.valid) this.fill(frame);
    this.counter = (this.counter + this.iocr.ticks) & 0xffff;
    writeBigEndian(frame, end, 2, this.counter);
    frame[end + 2] =
      DataStatus.primary | DataStatus.valid | DataStatus.run | (this.hasProblem ? 0 : DataStatus.noProblem);
    this.context.link.send(frame, "cyclic");
    const { afterFrame } = this;
    this.afterFrame = undefined;
    afterFrame?.();
  }

  private fill(frame: Uint8Array): void {
    for (const each of this.provided) {
      const { submodule, offset, expected } = each;
      if (!submodule) continue;
      const isGood = submodule.provide?.(frame, DATA_START + offset) ?? true;
      if (isGood && expected.hasStatus) frame[DATA_START + offset + submodule.inputSize] = GOOD;
      if (isGood && each.wasBad) this.onReturn(submodule);
      each.wasBad = !isGood;
    }
    // The IOCS must not mirror the controller's IOPS. That begins as bad, so each side would wait for the other.
    for (const offset of this.consumed) frame[DATA_START + offset] = GOOD;
  }
}
