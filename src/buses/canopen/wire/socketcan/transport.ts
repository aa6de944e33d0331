import { UsageError } from "../../../../base/errors.js";
import { withFields, type Log } from "../../../../base/log.js";
import { expected } from "../../../../base/parse.js";
import { MILLISECOND, Timer, type Clock } from "../../../../time/clock.js";
import type { Bus, Demand, Port } from "../bus.js";
import type { Frame } from "../frame.js";
import type { Transport } from "../transport.js";
import { loadAddon, type Addon, type RawSocket } from "./addon.js";
import { interfaceState, kernelHasCan, type InterfaceState } from "./interfaces.js";
import { filtersFor, openRawSocket } from "./raw-socket.js";
import { SendQueue } from "./send-queue.js";

const REOPEN_DELAY = 200 * MILLISECOND;
const USE_EMBEDDED = "use --bus embedded";

/** Joins the bus to a SocketCAN interface, and rejoins it whenever the interface comes back. */
export class SocketCanTransport implements Transport {
  onOutage: Transport["onOutage"];
  private readonly log: Log;
  private readonly port: Port;
  private readonly queue: SendQueue;
  private readonly reopen: Timer;
  private socket: RawSocket | undefined;
  private demand: Demand = "all";
  private closed = false;

  static async join(name: string, bus: Bus, clock: Clock, log: Log): Promise<SocketCanTransport> {
    if (!/^[\w.@-]{1,15}$/.test(name)) {
      throw expected("as bus an interface such as vcan0, embedded, or a socketcand:// or slcan:// URL", name);
    }
    return new SocketCanTransport(name, requireAddon(name), await interfaceState(name), bus, clock, log);
  }

  private constructor(
    private readonly name: string,
    private readonly addon: Addon,
    state: InterfaceState | undefined,
    bus: Bus,
    clock: Clock,
    log: Log,
  ) {
    this.log = withFields(log, { bus: name });
    this.socket = this.open();
    if (!this.socket || !state?.isUp) {
      this.socket?.close();
      throw new UsageError(whyUnusable(name, state));
    }
    this.queue = new SendQueue((frame) => this.socket?.send(frame) ?? false, clock, this.log);
    this.reopen = new Timer(clock, () => void this.tryAgain());
    this.port = bus.attachGateway(
      (frame) => this.send(frame),
      (demand) => this.filterFor(demand),
    );
  }

  close(): Promise<void> {
    this.closed = true;
    this.port.detach();
    this.reopen.stop();
    this.queue.dropAll();
    this.socket?.close();
    if (this.queue.dropped > 0) this.log.warn("not every frame was sent", { dropped: this.queue.dropped });
    return Promise.resolve();
  }

  private send(frame: Frame): void {
    if (frame.fd || frame.error) return;
    this.queue.send(frame);
    if (!this.socket) this.queue.dropAll();
  }

  private filterFor(demand: Demand): void {
    this.demand = demand;
    this.socket?.filter(filtersFor(demand));
  }

  private open(): RawSocket | undefined {
    try {
      return openRawSocket(this.addon, this.name, {
        frame: (frame) => this.port.send(frame),
        lost: () => this.waitForInterface(),
      });
    } catch {
      return undefined; // The addon has one message for every cause.
    }
  }

  private waitForInterface(): void {
    this.socket = undefined;
    this.queue.dropAll();
    this.log.warn("the interface is down; waiting for it");
    this.onOutage?.(true);
    this.reopen.startIn(REOPEN_DELAY);
  }

  private async tryAgain(): Promise<void> {
    const state = await interfaceState(this.name);
    if (this.closed) return;
    this.socket = state?.isUp ? this.open() : undefined;
    if (!this.socket) return this.reopen.startIn(REOPEN_DELAY);
    this.filterFor(this.demand);
    this.log.info("the interface is back", { dropped: this.queue.dropped });
    this.onOutage?.(false);
  }
}

function requireAddon(name: string): Addon {
  if (process.platform !== "linux") {
    throw new UsageError(`cannot open ${name}: SocketCAN exists only on Linux; ${USE_EMBEDDED}`);
  }
  const addon = loadAddon();
  if (addon) return addon;
  throw new UsageError(
    `cannot open ${name}: the socketcan addon is not built; ${USE_EMBEDDED}, ` +
      "or build it. npm 12 and later wait for your approval: npm approve-scripts socketcan && npm rebuild socketcan. " +
      "If that fails, install a C++ compiler, make and python3 and then install vencoder again",
  );
}

function whyUnusable(name: string, state: InterfaceState | undefined): string {
  const create = `sudo ip link add dev ${name} type vcan && sudo ip link set ${name} up`;
  if (!kernelHasCan()) {
    return `cannot open ${name}: this kernel has no CAN support; ${USE_EMBEDDED}, or try: sudo modprobe vcan && ${create}`;
  }
  if (!state) return `there is no interface ${name}; create it with: ${create}`;
  if (!state.isCan) return `${name} is not a CAN interface; list those with: ip link show type vcan (or can)`;
  if (!state.isUp) return `${name} is down; bring it up with: sudo ip link set ${name} up`;
  return `cannot open a CAN socket on ${name}; check the permissions of this process, or ${USE_EMBEDDED}`;
}
