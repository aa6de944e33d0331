import { byteAt } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type * as contract from "../../../fieldbus/trace.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { addressOf, indexOf, subIndexOf, type Address } from "../stack/dictionary/address.js";
import { RPDO, TPDO } from "../stack/pdo/kinds.js";
import { activeId, CAN_ID_MASK, CobId, MAX_NODE_ID } from "../stack/protocol.js";
import { isClassic, type Frame } from "../wire/frame.js";
import { Prompts } from "./faults/cadence.js";
import type { Broadcasts } from "./faults/node-faults.js";
import type { Candidates, NodeIdentity } from "./identity.js";
import type { Meaning, Problem } from "./meaning.js";
import { NodeWatch } from "./node-watch.js";
import type { Observe } from "./observer.js";
import { PdoWatch } from "./pdo-watch.js";
import {
  lssExpectsAnswer,
  NMT_NAMES,
  readErrorFrame,
  readLssRequest,
  readLssResponse,
  readNmt,
} from "./plain-services.js";
import type { Vocabulary } from "./vocabulary.js";

export type { Problem };

/** PDOs are too many for each to set a deadline, so they are looked at this often. */
const CHECK_PERIOD: Micros = 100 * MILLISECOND;

type Reader = (frame: Frame, time: Micros | undefined) => Meaning;

/** Reads the traffic of one bus, frame by frame, in constant memory. */
export class Decoder implements contract.Decoder<Frame> {
  private readonly nodes = new Map<number, NodeWatch>();
  /** The identifiers that a master has moved, each with the node that it moved it for. */
  private readonly moved = new Map<number, { node: number; read: Reader | PdoWatch }>();
  /** By identifier, so that a PDO costs one look. */
  private pdos: (PdoWatch | null | undefined)[] = [];
  private problems: Problem[] = [];
  private readonly broadcasts: Broadcasts = { syncs: new Prompts(), resets: 0 };
  private nextCheck: Micros = -Infinity;
  private openLssRequest: string | undefined;

  constructor(
    private readonly candidates: Candidates,
    private readonly observe?: Observe,
  ) {}

  /** For a node whose dictionary can be looked at: tells what a trace from the start would have shown. */
  introduce(node: number, vocabulary: Vocabulary, values: Iterable<readonly [Address, number]>): void {
    this.nodes.delete(node);
    this.watch(node, vocabulary).presume(values);
  }

  decode(frame: Frame, time: Micros | undefined): Meaning {
    if (time !== undefined && time > this.nextCheck) this.checkAt(time);
    if (frame.error) return readErrorFrame(frame);
    if (!isClassic(frame)) return { service: "other", text: frame.fd ? "CAN FD frame" : "29-bit frame" };
    const read = this.pdoOn(frame.id) ?? this.moved.get(frame.id)?.read;
    if (!(read instanceof PdoWatch)) return read?.(frame, time) ?? this.predefined(frame, time);
    read.follow(frame, time ?? NaN);
    const meaning = read.read(frame);
    if (!frame.remote) read.source.observer?.pdo(read.kind, meaning.values);
    return meaning;
  }

  /** The same for a reader that wants no words for a PDO, which is most of a bus. */
  skim(frame: Frame, time: Micros | undefined): Meaning | PdoWatch {
    const pdo = isClassic(frame) && !frame.remote ? this.pdoOn(frame.id) : undefined;
    if (!pdo) return this.decode(frame, time);
    if (time !== undefined && time > this.nextCheck) this.checkAt(time);
    pdo.follow(frame, time ?? NaN);
    return pdo;
  }

  identityOf(node: number): NodeIdentity {
    return this.watch(node).identity;
  }

  /** What was found wrong since the last call. */
  takeProblems(): readonly Problem[] {
    const { problems } = this;
    if (problems.length > 0) this.problems = [];
    return problems;
  }

  /** The trace lacks frames here, so what seems to be missing may have been among them. */
  skipGap(): void {
    for (const watch of this.nodes.values()) watch.skipGap();
    this.openLssRequest = undefined;
  }

  /** The trace has ended, so what is unanswered stays so. */
  finish(): void {
    for (const watch of this.nodes.values()) watch.finish();
    this.giveUpLss();
  }

  private predefined(frame: Frame, time: Micros | undefined): Meaning {
    const { id, data, remote } = frame;
    const node = id & MAX_NODE_ID;
    const base = id - node;
    if (id === CobId.lssRequest || id === CobId.lssResponse) return this.lss(frame);
    if (node > 0 && base === CobId.errorControl) {
      return this.watching(node, (watch) =>
        remote ? watch.guardRequest(time) : watch.errorControl(data, time),
      );
    }
    if (remote) return { service: "other", text: "remote frame" };
    if (id === CobId.nmt) return this.nmt(data, time);
    if (id === CobId.sync) return this.sync(frame, time);
    if (id === CobId.time) return { service: "TIME", text: bytesToHex(data) };
    if (node > 0 && base === CobId.emcy) return this.watch(node).emergency(data);
    if (node > 0 && (base === CobId.sdoRequest || base === CobId.sdoResponse)) {
      if (data.length < 8)
        this.problems.push({ node, problem: `an SDO frame has ${plural(data.length, "byte")}, not 8` });
      return this.watching(node, (watch) =>
        base === CobId.sdoRequest ? watch.sdoRequest(data, time) : watch.sdoResponse(data, time),
      );
    }
    return { service: "other", text: "not a predefined identifier" };
  }

  private pdoOn(id: number): PdoWatch | undefined {
    const known = this.pdos[id];
    if (known !== undefined) return known ?? undefined;
    const [moved, node] = [this.moved.get(id)?.read, id & MAX_NODE_ID];
    const isPredefined = !moved && node > 0 && id >= CobId.tpdo1 && id < CobId.sdoResponse;
    const pdo = isPredefined
      ? this.watch(node).pdo(id & CobId.sync ? TPDO : RPDO, (id - CobId.sync) >> 8)
      : moved;
    return (this.pdos[id] = pdo instanceof PdoWatch ? pdo : null) ?? undefined;
  }

  private sync({ data }: Frame, time: Micros | undefined): Meaning {
    this.broadcasts.syncs.add(time ?? NaN);
    return { service: "SYNC", text: data.length > 0 ? `counter ${data[0]}` : "" };
  }

  private nmt(data: Uint8Array, time: Micros | undefined): Meaning {
    if (data.length !== 2)
      this.problems.push({ problem: `an NMT command has ${plural(data.length, "byte")}, not 2` });
    const [command, node] = [byteAt(data, 0), data[1] ?? Infinity];
    if (node === 0) for (const watch of this.nodes.values()) watch.nmt(command, true, time);
    else if (node <= MAX_NODE_ID) this.watch(node).nmt(command, false, time);
    if (node === 0 && NMT_NAMES.get(command)?.startsWith("reset")) this.broadcasts.resets++;
    return readNmt(data);
  }

  private lss({ id, data }: Frame): Meaning {
    const isRequest = id === CobId.lssRequest;
    const text = isRequest ? readLssRequest(data) : readLssResponse(data);
    if (isRequest) this.giveUpLss();
    // A node may get another ID or bit rate.
    if (isRequest) for (const { faults } of this.nodes.values()) faults.excuseStops();
    this.openLssRequest = isRequest && lssExpectsAnswer(byteAt(data, 0)) ? text : undefined;
    return { service: "LSS", text };
  }

  private giveUpLss(): void {
    if (this.openLssRequest)
      this.problems.push({ problem: `no answer to the LSS request to ${this.openLssRequest}` });
    this.openLssRequest = undefined;
  }

  private watching(node: number, read: (watch: NodeWatch) => Omit<Meaning, "node">): Meaning {
    const watch = this.watch(node);
    const meaning = { node, ...read(watch) };
    this.nextCheck = Math.min(this.nextCheck, watch.deadline);
    return meaning;
  }

  private checkAt(time: Micros): void {
    this.nextCheck = time + CHECK_PERIOD;
    for (const watch of this.nodes.values()) {
      watch.checkAt(time);
      this.nextCheck = Math.min(this.nextCheck, watch.deadline);
    }
  }

  private watch(node: number, given?: Vocabulary): NodeWatch {
    let watch = this.nodes.get(node);
    if (!watch) {
      watch = new NodeWatch(
        node,
        this.candidates,
        given,
        (problem) => this.problems.push({ node, problem }),
        () => this.findMovedIds(node),
        this.observe,
        this.broadcasts,
      );
      this.nodes.set(node, watch);
    }
    return watch;
  }

  private findMovedIds(node: number): void {
    const watch = this.watch(node);
    this.pdos = [];
    for (const [id, owner] of this.moved) if (owner.node === node) this.moved.delete(id);
    const move = (id: number | undefined, read: Reader | PdoWatch): unknown =>
      id && this.moved.set(id, { node, read });
    for (const address of watch.configured) {
      const [index, cobId] = [indexOf(address), watch.valueOf(address) ?? 0];
      if (address === addressOf(0x1005)) move(cobId & CAN_ID_MASK, (frame, time) => this.sync(frame, time));
      if (address === addressOf(0x1014)) move(activeId(cobId), ({ data }) => watch.emergency(data));
      const kind = [RPDO, TPDO].find(
        ({ firstParameter, firstMapping }) => index >= firstParameter && index < firstMapping,
      );
      const id = kind && subIndexOf(address) === 1 ? activeId(cobId) : undefined;
      // A node that listens to another's TPDO does not rename it.
      const isOthers =
        kind === RPDO &&
        id !== undefined &&
        (this.moved.has(id) || (id < CobId.sdoResponse && (id & CobId.sync) !== 0));
      if (kind && id && !isOthers) move(id, watch.pdo(kind, index - kind.firstParameter + 1));
    }
  }
}
