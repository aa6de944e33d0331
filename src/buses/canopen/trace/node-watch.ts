import { byteAt, readUint } from "../../../base/bytes.js";
import { plural } from "../../../base/text.js";
import { MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { POSITIONS } from "../description/profile.js";
import { indexOf, type Address } from "../stack/dictionary/address.js";
import { GUARD_TOGGLE } from "../stack/guarding.js";
import { MOST_PDOS, RPDO, TPDO, type PdoKind } from "../stack/pdo/kinds.js";
import { STATE_CODES } from "../stack/protocol.js";
import { NodeFaults, type Broadcasts } from "./faults/node-faults.js";
import { NodeIdentity, type Candidates } from "./identity.js";
import type { ReportProblem, Meaning } from "./meaning.js";
import { NodeObserver, type Observe } from "./observer.js";
import { PdoWatch } from "./pdo-watch.js";
import { NMT_NAMES, readEmcy } from "./plain-services.js";
import { SdoWatch, type Outcome } from "./sdo-watch.js";
import { code, type Vocabulary } from "./vocabulary.js";

/** Masters give up after 0.1 to 1 s. */
const ANSWER_WITHIN: Micros = 2 * SECOND;
/** A heartbeat is missed when the next one is nearer than the one that was due. Time stamps get some slack too. */
const LATE_FACTOR = 1.5;
const STAMP_SLACK: Micros = 5 * MILLISECOND;
export const MISSED_HEARTBEAT = "missed heartbeat";
const HEARTBEAT_TIME: Address = 0x1017_00;
/** The high byte of their EMCY codes. */
const COMMUNICATION_ERRORS = 0x81;
const STATES = new Map(
  (["stopped", "operational", "pre-operational"] as const).map((state) => [STATE_CODES[state], state]),
);

type PartialMeaning = Omit<Meaning, "node">;

/** What the trace has shown of one node: its configuration, its error control, and what it still owes. */
export class NodeWatch {
  readonly sdo: SdoWatch;
  readonly identity: NodeIdentity;
  readonly faults: NodeFaults;
  readonly observer: NodeObserver | undefined;
  /** It stays false for a node that others only sent frames to, as a scan does. */
  private isPresent: boolean;
  private working = new Map<Address, number>();
  private saved = new Map<Address, number>();
  /** The key is the index of the PDO's mapping. */
  private readonly pdos = new Map<number, PdoWatch>();
  private sdoAskedAt = Infinity;
  private sdoAnsweredAt = NaN;
  private guard: { asked: boolean; toggle: number | undefined } = { asked: false, toggle: undefined };
  private guardAskedAt = Infinity;
  private beat: { last?: Micros; interval?: Micros; period?: Micros; missed?: boolean } = {};

  /** `reconfigured` hears when an identifier may have moved. */
  constructor(
    private readonly id: number,
    candidates: Candidates,
    given: Vocabulary | undefined,
    private readonly reportProblem: ReportProblem,
    private readonly reconfigured: () => void,
    observe: Observe | undefined,
    broadcasts: Broadcasts,
  ) {
    this.isPresent = given !== undefined;
    this.identity = new NodeIdentity(candidates, given, () => this.changed());
    this.sdo = new SdoWatch(this.identity, reportProblem, (outcome) => this.learn(outcome));
    this.faults = new NodeFaults({
      broadcasts,
      reportProblem,
      seen: (address) => this.working.get(address),
      defaultOf: (address) => this.identity.vocabulary.defaultOf(address, id),
    });
    this.observer = observe && new NodeObserver(id, this.identity, observe);
  }

  /** When it next has something to report, unless a frame comes. */
  get deadline(): Micros {
    return Math.min(
      (this.sdo.open ? this.sdoAskedAt : Infinity) + ANSWER_WITHIN,
      this.guardAskedAt + ANSWER_WITHIN,
      this.heartbeatDeadline,
    );
  }

  /** The entries that it is known to have changed. */
  get configured(): Iterable<Address> {
    return this.working.keys();
  }

  private get heartbeatDeadline(): Micros {
    const { last, period, missed } = this.beat;
    return last !== undefined && period && !missed
      ? last + Math.max(LATE_FACTOR * period, period + STAMP_SLACK)
      : Infinity;
  }

  valueOf(address: Address): number | undefined {
    return this.working.get(address) ?? this.identity.vocabulary.defaultOf(address, this.id);
  }

  presume(values: Iterable<readonly [Address, number]>): void {
    this.working = new Map();
    for (const [address, value] of values) {
      if (shapesTraffic(address) && address !== HEARTBEAT_TIME) this.working.set(address, value);
      this.faults.learn(address, value);
    }
    this.saved = new Map(this.working);
    this.changed();
  }

  checkAt(time: Micros): void {
    if (time > this.sdoAskedAt + ANSWER_WITHIN) this.sdo.giveUp();
    if (time > this.guardAskedAt + ANSWER_WITHIN) this.giveUpGuard();
    if (time <= this.heartbeatDeadline) return this.faults.checkAt(time);
    this.reportProblem(
      `${MISSED_HEARTBEAT}: one was due every ${Math.round((this.beat.period ?? 0) / MILLISECOND)} ms`,
    );
    this.beat.missed = true;
    this.faults.excuseStops();
    this.observer?.disconnect(MISSED_HEARTBEAT, false);
  }

  finish(): void {
    this.faults.finish();
    this.sdo.giveUp();
    this.giveUpGuard();
  }

  skipGap(): void {
    this.faults.skipGap();
    this.sdo.open = undefined;
    this.sdo.forget();
    this.guard = { asked: false, toggle: undefined };
    this.guardAskedAt = Infinity;
    this.beat = { period: this.beat.period };
  }

  nmt(command: number, isForAll: boolean, time: Micros | undefined): void {
    const name = NMT_NAMES.get(command);
    if (name) this.faults.nmt(name, time ?? NaN);
    // It was told to reset, so its heartbeat may end.
    if (name?.startsWith("reset")) this.beat = {};
    if (name === "start" && (this.isPresent || !isForAll)) this.observer?.connect();
    else if (name && name !== "start") this.observer?.disconnect(`NMT ${name}`, false);
  }

  emergency(data: Uint8Array): Meaning {
    this.isPresent = true;
    // After a communication error, 1029h may take the node out of OPERATIONAL.
    if (byteAt(data, 1) === COMMUNICATION_ERRORS) this.faults.excuseStops();
    this.observer?.emergency(readUint(data, 0, 2), byteAt(data, 2));
    return readEmcy(this.id, data);
  }

  sdoRequest(data: Uint8Array, time: Micros | undefined): PartialMeaning {
    this.sdoAskedAt = time ?? Infinity;
    this.faults.sdoRequest(data, time ?? NaN);
    return { service: "SDO", ...this.sdo.request(data) };
  }

  sdoResponse(data: Uint8Array, time: Micros | undefined): PartialMeaning {
    this.sdoAnsweredAt = time ?? NaN;
    this.faults.sdoResponse(data);
    return { service: "SDO", ...this.sdo.response(data) };
  }

  guardRequest(time: Micros | undefined): PartialMeaning {
    this.giveUpGuard();
    this.faults.guardRequest(time ?? NaN);
    this.guard.asked = true;
    this.guardAskedAt = time ?? Infinity;
    return { service: "guard", text: "request" };
  }

  errorControl(data: Uint8Array, time: Micros | undefined): PartialMeaning {
    const byte = byteAt(data, 0);
    if (data.length !== 1)
      this.reportProblem(`an error control frame has ${plural(data.length, "byte")}, not 1`);
    this.isPresent = true;
    if (byte === 0) return this.bootUp(time);
    const state = STATES.get(byte & ~GUARD_TOGGLE) ?? `unknown state ${code(byte, 2)}`;
    this.faults.state(state, time ?? NaN);
    if (state === "operational") this.observer?.connect();
    else this.observer?.disconnect(`it is ${state}`, true);
    if (byte & GUARD_TOGGLE || (this.guard.asked && !this.beat.period))
      return this.guardAnswer(byte & GUARD_TOGGLE, state);
    this.timeHeartbeat(time);
    return { service: "heartbeat", text: state, state };
  }

  pdo(kind: PdoKind, number: number): PdoWatch {
    const { id: nodeId, identity, reportProblem, faults, observer, pdos } = this;
    const index = kind.firstMapping + number - 1;
    const watch =
      pdos.get(index) ??
      new PdoWatch(
        { nodeId, identity, reportProblem, faults, observer, seen: (address) => this.working.get(address) },
        kind,
        number,
      );
    pdos.set(index, watch);
    return watch;
  }

  private bootUp(time: Micros | undefined): PartialMeaning {
    this.faults.bootUp(time ?? NaN);
    this.sdo.forget();
    this.giveUpGuard();
    this.guard.toggle = GUARD_TOGGLE;
    this.beat = {};
    this.working = new Map(this.saved);
    this.changed();
    this.observer?.bootUp();
    return { service: "boot-up", text: "ready" };
  }

  private guardAnswer(toggle: number, state: string): PartialMeaning {
    if (toggle === this.guard.toggle) this.reportProblem("toggle error in node guarding");
    this.guard = { asked: false, toggle };
    this.guardAskedAt = Infinity;
    return { service: "guard", text: `${state}, toggle ${toggle >> 7}`, state };
  }

  private giveUpGuard(): void {
    if (this.guard.asked) this.reportProblem("no answer to a guard request");
    this.guard.asked = false;
    this.guardAskedAt = Infinity;
  }

  /** Without a sight of 1017h, the period is learnt from two like intervals in a row. */
  private timeHeartbeat(time: Micros | undefined): void {
    const { last, interval: before, period } = this.beat;
    const interval = time === undefined || last === undefined ? undefined : time - last;
    const steady =
      interval !== undefined && before !== undefined && Math.abs(interval - before) <= before / 10;
    this.beat = {
      last: time,
      interval,
      period: steady && !this.working.has(HEARTBEAT_TIME) ? interval : period,
    };
  }

  private learn(outcome: Outcome): void {
    const { address, value, verb, refusal } = outcome;
    this.isPresent = true;
    this.observer?.transfer(outcome);
    if (verb === "write") this.faults.excuse(this.sdoAnsweredAt);
    if (refusal !== undefined || typeof value !== "number") return;
    this.faults.learn(address, value);
    if (verb === "read" && POSITIONS.includes(address) && this.identity.vocabulary.isEncoder)
      this.faults.polledPosition(value, this.sdoAnsweredAt);
    if (verb === "write" && (address === 0x1010_01 || address === 0x1010_02))
      this.saved = new Map([...this.working].filter(([key]) => key !== HEARTBEAT_TIME));
    if (verb === "write" && (address === 0x1011_01 || address === 0x1011_02)) this.saved = new Map();
    if (address === HEARTBEAT_TIME)
      this.beat = { period: value * MILLISECOND, last: verb === "read" ? this.beat.last : undefined };
    if (!shapesTraffic(address) || this.working.get(address) === value) return;
    this.working.set(address, value);
    this.changed();
  }

  private changed(): void {
    for (const pdo of this.pdos.values()) pdo.reconfigured();
    this.reconfigured();
  }
}

function shapesTraffic(address: Address): boolean {
  const index = indexOf(address);
  return (
    [0x1005, 0x1014, 0x1017].includes(index) ||
    (index >= RPDO.firstParameter && index < TPDO.firstMapping + MOST_PDOS)
  );
}
