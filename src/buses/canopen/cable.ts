import type { Surroundings } from "../../device/device.js";
import { StandingFaults } from "../../device/faults/standing.js";
import type { Link, Traffic } from "./stack/link.js";
import type { CanopenNode } from "./stack/node.js";
import type { CanBus, FilteredPort } from "./wire/bus.js";
import type { Frame } from "./wire/frame.js";

/** The cable between one node and the bus. */
export class Cable implements Link {
  readonly faults: StandingFaults<Frame, Traffic>;
  private readonly port: FilteredPort;
  private node: CanopenNode | undefined;

  /** @param busBitRate Gives `undefined` while the bus suits every node. */
  constructor(
    bus: CanBus,
    { clock, log }: Surroundings,
    private readonly busBitRate: () => number | undefined,
  ) {
    this.faults = new StandingFaults(clock, log, (frame) => {
      if (!this.wrongBitRate) this.port.send(frame);
    });
    this.port = bus.attachFiltered((frame) => {
      if (!this.wrongBitRate && this.faults.admits(frame)) this.node?.receive(frame);
    });
  }

  get wrongBitRate(): boolean {
    const rate = this.busBitRate();
    return rate !== undefined && rate !== this.node?.layer.activeBitRate;
  }

  plugInto(node: CanopenNode): void {
    this.node = node;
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
    this.faults.send(frame, traffic);
  }

  discardUnsent(): void {
    this.faults.discardUnsent();
  }
}
