import { joined } from "../../../base/byte-writer.js";
import { groupBy } from "../../../base/collections.js";
import { hex } from "../../../base/hex.js";
import { printable, quote } from "../../../base/text.js";
import { MILLISECOND, Timer, type Micros } from "../../../time/clock.js";
import { formatMac } from "../wire/addresses.js";
import { EtherType } from "../wire/ethernet.js";
import type { Addressing } from "./addressing.js";
import { formatPlace } from "./application.js";
import { block, BlockType, RESPONSE, writeUuid, type Uuid } from "./blocks.js";
import type { ConnectRequest } from "./connect-request.js";
import type { Peer } from "./ip/host.js";
import { Relation, type RelationParts } from "./relation.js";
import { RPC_PORT } from "./rpc/packet.js";
import { abortStatus, Cause, Ending, Refusal } from "./status.js";

export const MOST_ACCESS_CONNECTIONS = 2;
const LOG_BOOK_ENTRIES = 16;
/** A process with the usual scheduling pauses for this long now and then. */
const USUAL_PAUSE = 20 * MILLISECOND;
/** p-net refuses a longer watchdog (pf_cmdev.c). We only warn, so that a controller can be held in a debugger. */
const LONGEST_WATCHDOG = 1920 * MILLISECOND;

export interface LogBookEntry {
  readonly time: Micros;
  readonly uuid: Uuid;
  readonly status: number;
}

/** Holds the connections: one of a controller, and those of tools that only read and write records. */
export class Connections {
  relation: Relation | undefined;
  /** Records how the latest connections ended, newest first. */
  logBook: readonly LogBookEntry[] = [];
  private readonly forAccess = new Map<
    Uuid,
    { readonly request: ConnectRequest; readonly activityTimeout: Timer }
  >();

  constructor(
    private readonly parts: Omit<RelationParts, "end">,
    private readonly addressing: Addressing,
  ) {}

  get all(): ConnectRequest[] {
    return [this.relation ?? [], ...this.forAccess.values()].flat().map(({ request }) => request);
  }

  /** Returns the blocks of the answer. */
  connect(request: ConnectRequest, peer: Peer): Uint8Array {
    const { type, uuid, sessionKey, io } = request;
    const { name } = this.addressing;
    // TR's manual, 6.4: only its name makes a device addressable.
    if (!name)
      throw new Refusal(
        Cause.notAddressable,
        "the device has no name; assign one with the engineering tool or a DCP Set, or start with --station-name",
      );
    const first = block(BlockType.ar | RESPONSE, (writer) =>
      writeUuid(writer.u16(type), uuid)
        .u16(sessionKey)
        .integers(6, [this.parts.link.mac])
        .u16(EtherType.profinet),
    );
    if (!io) {
      this.admitForAccess(request);
      return first;
    }
    this.makeRoomFor(request);
    const relation = new Relation({ ...this.parts, end: (...how) => this.end(...how) }, request, io, peer);
    this.relation = relation;
    this.report(relation);
    this.warnOfWatchdog(relation);
    const port = block(BlockType.rpc | RESPONSE, (writer) => writer.u16(RPC_PORT));
    const server = block(BlockType.server | RESPONSE, (writer) =>
      writer.u16(name.length).text(name).align(4),
    );
    return joined([
      first,
      relation.acceptance,
      ...(request.asksForPort ? [port] : []),
      ...(request.advanced ? [server] : []),
    ]);
  }

  /** Finds the connection that a request names, and restarts its activity timeout. */
  heardOn(uuid: Uuid): ConnectRequest {
    const { relation } = this;
    const access = this.forAccess.get(uuid);
    access?.activityTimeout.startIn(access.request.timeout);
    if (access) return access.request;
    if (relation?.request.uuid !== uuid)
      throw new Refusal(Cause.unknownConnection, "there is no such connection; it may have been aborted");
    relation.heard();
    return relation.request;
  }

  release({ uuid }: ConnectRequest): void {
    if (this.dropAccess(uuid)) return;
    this.close(Ending.release, abortStatus(Ending.release));
    this.parts.log.info("the controller has released the connection");
  }

  end(ending: number | undefined, cause: string, status = abortStatus(ending ?? Ending.abort)): void {
    if (!this.relation) return;
    this.parts.log.warn("the connection was aborted", {
      controller: printable(this.relation.request.name),
      status: `${hex(status, 8)}h`,
      cause,
    });
    this.close(ending, status);
  }

  /** The power has gone, so no abort is sent. */
  stop(): void {
    this.close(undefined, 0);
    for (const uuid of this.forAccess.keys()) this.dropAccess(uuid);
  }

  private close(ending: number | undefined, status: number): void {
    const { relation } = this;
    if (!relation) return;
    this.relation = undefined;
    this.logBook = [
      { time: this.parts.clock.now(), uuid: relation.request.uuid, status },
      ...this.logBook,
    ].slice(0, LOG_BOOK_ENTRIES);
    relation.close(ending);
  }

  /** A PLC that has lost the device connects again, perhaps before the device has noticed. */
  private makeRoomFor({ uuid, mac }: ConnectRequest): void {
    const holder = this.relation?.request;
    if (!holder) return;
    if (holder.uuid !== uuid && holder.mac !== mac)
      throw new Refusal(
        Cause.noRoomForConnection,
        `the controller ${quote(holder.name)} is connected; take the device out of one of the two projects`,
      );
    // An error frame would carry the new connection's alarm reference too, and abort that one.
    this.end(undefined, "the controller has connected again", abortStatus(Ending.connectedAgain));
  }

  private admitForAccess(request: ConnectRequest): void {
    const { uuid, timeout } = request;
    this.dropAccess(uuid);
    if (this.forAccess.size >= MOST_ACCESS_CONNECTIONS || uuid === this.relation?.request.uuid)
      throw new Refusal(
        Cause.noRoomForConnection,
        `there is room for ${MOST_ACCESS_CONNECTIONS} tools at a time`,
      );
    const activityTimeout = new Timer(this.parts.clock, () => this.dropAccess(uuid));
    activityTimeout.startIn(timeout);
    this.forAccess.set(uuid, { request, activityTimeout });
  }

  private dropAccess(uuid: Uuid): boolean {
    this.forAccess.get(uuid)?.activityTimeout.stop();
    return this.forAccess.delete(uuid);
  }

  private warnOfWatchdog({ io }: Relation): void {
    const { clock, log } = this.parts;
    const watchdogs = io.iocrs.map(({ watchdog }) => watchdog);
    const [shortest, longest] = [Math.min(...watchdogs), Math.max(...watchdogs)];
    if (clock.mayPause && shortest < USUAL_PAUSE)
      log.warn("the watchdog is so short that a pause of this process will abort the connection", {
        watchdogMs: shortest / MILLISECOND,
        cause: `raise the update time or the watchdog cycles in the PLC's project to ${USUAL_PAUSE / MILLISECOND} ms or more in all, or start with --realtime`,
      });
    if (longest > LONGEST_WATCHDOG)
      log.warn("the watchdog is longer than a real device takes", {
        watchdogMs: longest / MILLISECOND,
        cause: `set at most ${LONGEST_WATCHDOG / MILLISECOND} ms in the PLC's project`,
      });
  }

  private report({ request, misfits }: Relation): void {
    const { log, application } = this.parts;
    log.info("a controller has connected", {
      controller: printable(request.name),
      mac: formatMac(request.mac),
    });
    for (const [misfit] of groupBy(misfits, (each) => application.adviceOn(each)))
      log.warn("the device is not what the controller expects", {
        place: formatPlace(misfit),
        expected: `module ${hex(misfit.moduleIdent, 8)}h, submodule ${hex(misfit.ident, 8)}h, ${misfit.inputSize} bytes in and ${misfit.outputSize} out`,
        cause: application.adviceOn(misfit),
      });
  }
}
