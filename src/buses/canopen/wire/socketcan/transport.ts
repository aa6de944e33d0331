import { UsageError } from "../../../../base/errors.js";
import { withFields, type Log } from "../../../../base/log.js";
import { expected } from "../../../../base/parse.js";
import {
  interfaceState,
  isInterfaceName,
  kernelHas,
  type InterfaceState,
} from "../../../../os/interfaces.js";
import { MILLISECOND, Timer, type Clock, type Micros } from "../../../../time/clock.js";
import type { CanBus, Demand, Port } from "../bus.js";
import type { Frame } from "../frame.js";
import type { Transport } from "../transport.js";
import { filtersFor, type CanSocket, type Driver } from "./driver.js";
import { loadOsDriver } from "./os-driver.js";
import { loadPackageDriver } from "./package-driver.js";
import { SendQueue } from "./send-queue.js";

const REOPEN_DELAY = 200 * MILLISECOND;
const BUILD_ADDON =
  "it needs g++, make and python3, and with npm 12 or later: npm approve-scripts socketcan && npm rebuild socketcan";
const USE_EMBEDDED = "use --bus embedded";

export type DriverName = "os" | "socketcan";

/** Joins the bus to a SocketCAN interface, and rejoins it whenever the interface comes back. */
export class SocketCanTransport implements Transport {
  onOutage: Transport["onOutage"];
  readonly stampsOnArrival = true;
  private readonly driver: Driver;
  private readonly log: Log;
  private readonly port: Port;
  private readonly queue: SendQueue;
  private readonly reopen: Timer;
  private socket: CanSocket | undefined;
  private demand: Demand = "all";

  constructor(
    private readonly name: string,
    driver: DriverName | undefined,
    bus: CanBus,
    clock: Clock,
    log: Log,
  ) {
    if (!isInterfaceName(name))
      throw expected("as bus an interface such as vcan0, embedded, or a socketcand:// or slcan:// URL", name);
    this.driver = requireDriver(name, driver);
    const state = interfaceState(name);
    this.log = withFields(log, { bus: name });
    this.socket = this.open();
    if (!this.socket || !state?.isUp) {
      this.socket?.close();
      throw new UsageError(whyUnusable(name, state));
    }
    if (!driver && !loadOsDriver())
      log.warn(
        "koffi does not load, so the socketcan package serves; it takes a short CAN FD frame for a classic one",
      );
    this.queue = new SendQueue((frame) => this.socket?.send(frame) ?? false, clock, this.log);
    this.reopen = new Timer(clock, () => this.tryAgain());
    this.port = bus.attachGateway(
      (frame) => this.send(frame),
      (demand) => this.filterFor(demand),
    );
  }

  fill(): number {
    return this.queue.fill;
  }

  stamp(): Micros | undefined {
    return this.socket?.stamp?.();
  }

  close(): Promise<void> {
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

  private open(): CanSocket | undefined {
    try {
      return this.driver(this.name, {
        frame: (frame) => this.port.send(frame),
        lost: () => this.waitForInterface(),
      });
    } catch {
      return undefined; // The package has one message for every cause, so the interface is asked instead.
    }
  }

  private waitForInterface(): void {
    this.socket = undefined;
    this.queue.dropAll();
    this.log.warn("the interface is down; waiting for it");
    this.onOutage?.(true);
    this.reopen.startIn(REOPEN_DELAY);
  }

  private tryAgain(): void {
    this.socket = interfaceState(this.name)?.isUp ? this.open() : undefined;
    if (!this.socket) return this.reopen.startIn(REOPEN_DELAY);
    this.filterFor(this.demand);
    this.log.info("the interface is back", { dropped: this.queue.dropped });
    this.onOutage?.(false);
  }
}

function requireDriver(name: string, wanted: DriverName | undefined): Driver {
  if (process.platform !== "linux")
    throw new UsageError(`cannot open ${name}: SocketCAN exists only on Linux; ${USE_EMBEDDED}`);
  const driver = wanted === "socketcan" ? undefined : loadOsDriver();
  if (driver) return driver;
  const standIn = wanted === "os" ? undefined : loadPackageDriver();
  if (standIn) return standIn;
  const causes = [
    ...(wanted === "socketcan"
      ? []
      : ["koffi is not installed (install vencoder with its optional dependencies)"]),
    ...(wanted === "os" ? [] : [`the socketcan addon is not built (${BUILD_ADDON})`]),
  ];
  throw new UsageError(
    `cannot open ${name}: ${causes.join(", and ")}; mend that, or ${wanted ? "leave out --can-driver" : USE_EMBEDDED}`,
  );
}

function whyUnusable(name: string, state: InterfaceState | undefined): string {
  const create = `sudo ip link add dev ${name} type vcan && sudo ip link set ${name} up`;
  if (!kernelHas("CAN_RAW")) {
    return `cannot open ${name}: this kernel has no CAN support; ${USE_EMBEDDED}, or try: sudo modprobe vcan && ${create}`;
  }
  if (!state) return `there is no interface ${name}; create it with: ${create}`;
  if ((state.type ?? "can") !== "can")
    return `${name} is not a CAN interface; list those with: ip link show type vcan (or can)`;
  if (!state.isUp) return `${name} is down; bring it up with: sudo ip link set ${name} up`;
  return `cannot open a CAN socket on ${name}; check the permissions of this process, or ${USE_EMBEDDED}`;
}
