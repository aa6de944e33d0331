import type { DeviceContext } from "../../device/device.js";
import { StandingFaults } from "../../device/faults/standing.js";
import type { Micros } from "../../time/clock.js";
import type { NodeStatus } from "./api.js";
import type { Link, Traffic } from "./stack/link.js";
import type { CanopenNode } from "./stack/node.js";
import type { Mailbox } from "./wire/arbiter.js";
import type { CanBus, FilteredPort } from "./wire/bus.js";
import type { Frame } from "./wire/frame.js";

const MAILBOX: Mailbox = { room: 16 };
const MAILBOXES: Partial<Record<Traffic, Mailbox>> = {
  "boot-up": { ...MAILBOX, keepsItsPlace: true },
  // Firmware feeds a block to its controller piece by piece, and so never loses a segment.
  sdo: { room: 256 },
};

/** The cable between one node and the bus. */
export class Cable implements Link {
  readonly faults: StandingFaults<Frame, Traffic>;
  private readonly port: FilteredPort;
  private readonly answerTime: Micros;
  private node: CanopenNode | undefined;
  private isAskedRemotely = false;
  private reportedMismatch: NodeStatus["bitRateMismatch"];

  /** @param busBitRate Gives `undefined` while the bus suits every node. */
  constructor(
    private readonly bus: CanBus,
    { clock, log, answerTime }: DeviceContext,
    private readonly busBitRate: () => number | undefined,
  ) {
    this.answerTime = answerTime;
    this.faults = new StandingFaults(clock, log, (frame, traffic) => {
      if (this.wrongBitRate || this.port.send(frame, MAILBOXES[traffic] ?? MAILBOX)) return;
      this.node?.controller.setOverflow(true);
    });
    this.port = bus.attachFiltered(
      (frame) => this.receive(frame),
      () => this.node?.controller.setOverflow(false),
    );
  }

  get busLoad(): number | undefined {
    return this.bus.load;
  }

  get wrongBitRate(): boolean {
    const rate = this.busBitRate();
    return rate !== undefined && rate !== this.node?.layer.activeBitRate;
  }

  get bitRateMismatch(): NodeStatus["bitRateMismatch"] {
    const [node, bus] = [this.node, this.busBitRate()];
    if (!node || node.state === "off" || bus === undefined || !this.wrongBitRate) return undefined;
    return { node: node.layer.activeBitRate, bus };
  }

  plugInto(node: CanopenNode): void {
    this.node = node;
    node.layer.onActivated = () => this.reportBitRate(true);
  }

  /** Logs a mismatch that has begun, changed or ended. With `again`, also one that goes on. */
  reportBitRate(again = false): void {
    if (!this.node || this.node.state === "off") return;
    const { log, layer, capabilities } = this.node;
    const [before, mismatch] = [this.reportedMismatch, this.bitRateMismatch];
    this.reportedMismatch = mismatch;
    if (before && !mismatch) log.info("the node hears the bus again", { bitRate: layer.activeBitRate });
    if (!mismatch || (!again && mismatch.bus === before?.bus)) return;
    const { node, bus } = mismatch;
    const move = `the command "bit-rate ${node}" moves the bus to the node`;
    const flag = capabilities.lss.bitRates.includes(bus) ? `--node-bit-rate ${bus}` : `--bit-rate ${node}`;
    log.warn("the node's bit rate is not the bus's, so it is deaf and mute", {
      bitRate: node,
      busBitRate: bus,
      cause:
        node === layer.delivered.bitRate
          ? `it was delivered with that rate; ${move}, or start with ${flag}`
          : `it was set to that rate by LSS or an object, which wins over --node-bit-rate; ${move}`,
    });
  }

  unplug(): void {
    this.port.detach();
  }

  accept(id: number): void {
    this.port.accept(id);
  }

  reject(id: number): void {
    this.port.reject(id);
  }

  send(frame: Frame, traffic: Traffic): void {
    const isAnswer = traffic === "sdo" || traffic === "lss" || (this.isAskedRemotely && traffic !== "emcy");
    this.faults.send(frame, traffic, isAnswer ? this.answerTime : 0);
  }

  discardUnsent(): void {
    this.faults.discardUnsent();
    this.withdrawFrames();
  }

  withdrawFrames(): void {
    this.port.discardUnsent();
  }

  private receive(frame: Frame): void {
    if (this.wrongBitRate || !this.faults.admits(frame)) return;
    this.isAskedRemotely = frame.remote === true;
    this.node?.receive(frame);
    this.isAskedRemotely = false;
  }
}
