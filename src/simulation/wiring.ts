import type { Log } from "../base/log.js";
import type { Bus, Network } from "../fieldbus/bus.js";
import type { MasterOptions } from "../fieldbus/master/api.js";
import { masterContext, type Master } from "../fieldbus/master/master.js";
import { EMBEDDED, type Port, type Wire } from "../fieldbus/wire.js";
import type { Clock, Micros } from "../time/clock.js";

/** One bus of a simulation: its wire, the devices on that, and its master. */
export class Wiring {
  readonly wire: Wire;
  readonly network: Network;
  /** That of the slowest device, for which a master allows. */
  answerTime: Micros = 0;
  private shared: Master | undefined;

  /** @param name As `--bus` gives it. */
  constructor(
    readonly bus: Bus,
    readonly name: string,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.wire = bus.wire(clock, log);
    this.network = bus.network(this.wire, clock, log);
  }

  /** The library and the panel share it, as some buses have room for only one. */
  get master(): Master {
    return (this.shared ??= this.addMaster({}));
  }

  /** No machine hangs on an embedded wire, so there a master need not listen first. */
  addMaster(options: MasterOptions): Master {
    const settings = { force: this.name === EMBEDDED, ...options };
    return this.bus.master(
      this.wire,
      masterContext(this.clock, this.log, settings, () => this.answerTime),
    );
  }

  /** A place for a user's own frames, which are checked. */
  attach(receive: (frame: unknown) => void, isPromiscuous = false): Port<unknown> {
    const { bus, wire } = this;
    const port = (isPromiscuous ? undefined : wire.attachStation?.(receive)) ?? wire.attach(receive);
    return { send: (frame) => port.send(bus.parseFrame(frame)), detach: () => port.detach() };
  }
}
