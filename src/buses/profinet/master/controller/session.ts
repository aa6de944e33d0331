import { readBigEndian } from "../../../../base/bytes.js";
import { UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { printable, quote } from "../../../../base/text.js";
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import type { BusError } from "../../../../fieldbus/master/error.js";
import { anotherMaster } from "../../../../fieldbus/master/master.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { Mutex } from "../../../../time/mutex.js";
import type { Task } from "../../../../time/task.js";
import { ACCESS_POINT } from "../../stack/application.js";
import { isCyclic } from "../../stack/provider.js";
import { Index } from "../../stack/records/header.js";
import { IM0 } from "../../stack/records/maintenance.js";
import { formatMac, NO_IP, type IpSuite } from "../../wire/addresses.js";
import { decodeFrame, EtherType } from "../../wire/ethernet.js";
import type { Addresses } from "./addresses.js";
import { ipBlock, labelOf, nameBlock, type DcpClient, type Identified } from "./dcp-client.js";
import { IoConnection, type Configuration } from "./io-connection.js";
import type { ControllerContext } from "./link.js";
import { apisIn, controllerIn, RecordAccess, serialIn, submodulesIn, type RealSubmodule } from "./records.js";
import { Relation } from "./relation.js";
import { RpcCaller, type Callee } from "./rpc-caller.js";
import type { RpcEndpoint } from "./rpc-endpoint.js";
import { attempt, Step } from "./step.js";

/** A switch hides others' cyclic frames anyway, so a slower cycle is left to record F820h. */
const LISTENING_TIME = 150 * MILLISECOND;
const SERIAL_TIME = 400 * MILLISECOND;
const REAL_IDENTIFICATION_OF_API = 0xf000;
const MOST_APIS = 8;

export interface Services {
  readonly context: ControllerContext;
  readonly dcp: DcpClient;
  readonly addresses: Addresses;
}

/** The controller's dealings with one device. It notes each change before it makes it, and `close` undoes them all. */
export class Session implements Callee {
  readonly context: ControllerContext;
  /** Reads that need no connection. Each is an activity of its own, as p-net ends one with its answer. */
  readonly implicit = new RecordAccess(this, () => new RpcCaller(this));
  /** Handshakes and parameter requests take turns, and the one in hand ends before anything is undone. */
  readonly work = new Mutex();
  station: Identified;
  private joined: RpcEndpoint | undefined;
  private lent: { name?: string; ip?: IpSuite } = {};
  private readonly connections = new Set<Relation | IoConnection>();
  private isClosed = false;

  /** @param found The device as it was before any of this. */
  constructor(
    private readonly services: Services,
    readonly found: Identified,
  ) {
    this.context = services.context;
    this.station = found;
  }

  get endpoint(): RpcEndpoint {
    if (!this.joined) throw this.closedError();
    return this.joined;
  }

  step(name: string): Step {
    return new Step(labelOf(this.found), name);
  }

  requireOpen(): void {
    if (this.isClosed) throw this.closedError();
  }

  /** A device that has no address has no connection either, so nothing is lent to it for this. */
  *requireNoOtherMaster(): Task {
    const { link, listensFirst } = this.context;
    const { mac, ip } = this.found;
    if (!listensFirst) return;
    const label = printable(labelOf(this.found));
    link.attach();
    const other = yield* link.overheard.first(LISTENING_TIME, (bytes) => {
      const frame = decodeFrame(bytes);
      if (frame?.type !== EtherType.profinet || !isCyclic(readBigEndian(frame.payload, 0, 2)))
        return undefined;
      const peer =
        frame.source === mac ? frame.destination : frame.destination === mac ? frame.source : undefined;
      // Frames of our own last connection may still be under way.
      return peer === link.mac ? undefined : peer;
    });
    if (other !== undefined) throw anotherMaster(`${label} exchanges cyclic data with ${formatMac(other)}`);
    if (ip.address === 0) return;
    yield* this.reach();
    const controller = yield* unlessRefused(
      this.implicit.read(ACCESS_POINT, Index.connections, controllerIn),
    );
    if (controller !== undefined)
      throw anotherMaster(`${label} has a connection${controller && ` to ${quote(controller)}`}`);
  }

  /** Makes calls possible. A device without an address is lent `wanted`, or else a link-local one. */
  *reach(wanted?: IpSuite): Task {
    const { addresses, dcp } = this.services;
    const step = this.step("choice of an IP address");
    if (this.station.ip.address === 0) {
      const ip = (this.lent.ip = yield* addresses.borrow(wanted, this.found.mac, step));
      yield* dcp.set(this.found, ipBlock(ip, false));
      this.station = { ...this.station, ip };
    }
    this.joined ??= yield* addresses.join(this.station.ip, step);
  }

  /** A device takes a connection only while it has a name (TR's manual, 6.4). */
  *ensureName(): Task {
    if (this.station.name !== "") return;
    const name = (this.lent.name = `vencoder-${hex(this.found.mac, 12).toLowerCase()}`);
    yield* this.services.dcp.set(this.found, nameBlock(name, false));
    this.station = { ...this.station, name };
  }

  *serial(): Task<number | null> {
    return (yield* unlessRefused(this.implicit.read(ACCESS_POINT, IM0, serialIn))) ?? null;
  }

  /** The same for a scan, which asks once and waits briefly. */
  *serialInPassing(): Task<number | null> {
    yield* this.reach();
    const caller = new RpcCaller(this, this.context.timeLimit(SERIAL_TIME));
    return yield* new RecordAccess(this, () => caller, undefined, 1).read(ACCESS_POINT, IM0, serialIn);
  }

  /** What is plugged at present. */
  *realSubmodules(): Task<RealSubmodule[]> {
    const apis = (yield* unlessRefused(this.implicit.read(ACCESS_POINT, Index.apis, apisIn))) ?? [0];
    const submodules: RealSubmodule[] = [];
    for (const api of [...new Set(apis)].slice(0, MOST_APIS)) {
      const read = this.implicit.read({ ...ACCESS_POINT, api }, REAL_IDENTIFICATION_OF_API, (data) =>
        submodulesIn(data, api),
      );
      submodules.push(...((yield* unlessRefused(read)) ?? []));
    }
    return submodules;
  }

  /** Opens a connection for device access for as long as `use` takes. It gives `undefined` if the device offers none. */
  *access<T>(use: (records: RecordAccess) => Task<T>): Task<{ value: T } | undefined> {
    const relation = new Relation(this);
    this.connections.add(relation);
    try {
      return (yield* unlessRefused(relation.connect())) && { value: yield* use(relation.records) };
    } finally {
      yield* this.release(relation);
    }
  }

  *start(configuration: Configuration): Task<IoConnection> {
    const connection = new IoConnection(this, configuration);
    this.connections.add(connection);
    try {
      yield* connection.start();
      return connection;
    } catch (error) {
      yield* this.release(connection);
      throw error;
    }
  }

  *release(connection: Relation | IoConnection): Task {
    if (this.joined) yield* connection.release();
    this.connections.delete(connection);
  }

  /** If it is aborted, a second call finishes the work. */
  close(): Task {
    this.isClosed = true;
    return this.work.run(this.undo());
  }

  private *undo(): Task {
    const { addresses } = this.services;
    for (const connection of this.connections) yield* this.release(connection);
    if (this.joined) addresses.leave(this.station.ip);
    this.joined = undefined;
    if (!this.lent.name && !this.lent.ip) return;
    const warn = ({ message: cause }: BusError): void =>
      this.context.log.warn("a temporary name or address may be left until the device is switched off", {
        cause,
      });
    yield* attempt(this.takeBack(), warn);
    if (this.lent.ip) addresses.giveBack(this.lent.ip);
    this.lent = {};
  }

  /** A temporary Set erases what is stored, so a name or address that someone has assigned meanwhile is left alone. */
  private *takeBack(): Task {
    const { dcp } = this.services;
    const { name, ip } = yield* dcp.get(this.found.mac);
    if (name === this.lent.name) yield* dcp.set(this.found, nameBlock("", false));
    if (ip.address === this.lent.ip?.address) yield* dcp.set(this.found, ipBlock(NO_IP, false));
  }

  private closedError(): UsageError {
    return new UsageError(`${printable(labelOf(this.found))} was disconnected; connect again`);
  }
}
