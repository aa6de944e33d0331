/** Looks for the faults of one node that no single frame shows, and knows what excuses them. */
import { byteAt } from "../../../../base/bytes.js";
import { MILLISECOND, type Micros } from "../../../../time/clock.js";
import { addressOf, type Address } from "../../stack/dictionary/address.js";
import { TPDO } from "../../stack/pdo/kinds.js";
import { TransmissionType } from "../../stack/pdo/parameters.js";
import { Request, SPECIFIER } from "../../stack/sdo/frames.js";
import { HIGHEST_SYNC_COUNT } from "../../stack/sync.js";
import type { ReportProblem } from "../meaning.js";
import { Prompts } from "./cadence.js";
import { JumpWatch, type Settings } from "./jumps.js";
import { StopWatch, type Circumstances } from "./stops.js";
import { DoubleAnswers, DoubleHeartbeats, SurplusSdoAnswers, TwoTracks } from "./twins.js";

export const POSITION_JUMPS = "the position jumps";
const Entry = {
  heartbeat: 0x1017_00,
  units: 0x6001_00,
  preset: 0x6003_00,
  step: 0x6005_01,
  firstPreset: 0x6010_01,
};
const SETTINGS = [Entry.units, Entry.preset, Entry.step, Entry.firstPreset];
const FINEST_USUAL_RESOLUTION = 65_536;
/** In nanometres. With this for a revolution, a rod's limits are 10 m/s and 800 m/s². */
const TRAVEL_PER_TURN = 50e6;
/** Two nodes of one make need about the same time to boot. */
const BOOT_SPREAD: Micros = 100 * MILLISECOND;

/** What is said to all nodes. */
export interface Broadcasts {
  readonly syncs: Prompts;
  resets: number;
}

export interface FaultSource {
  readonly broadcasts: Broadcasts;
  readonly reportProblem: ReportProblem;
  /** What the trace, or the user, has said of an entry. */
  seen(address: Address): number | undefined;
  defaultOf(address: Address): number | undefined;
}

/** What is kept of one TPDO. */
export interface TpdoHistory {
  readonly name: string;
  readonly parameters: Address;
  readonly stops: StopWatch;
  readonly jumps: JumpWatch;
  readonly answers: DoubleAnswers;
  readonly tracks: TwoTracks;
}

/** A trace without stamps gives `NaN` as the time, which fails every comparison. */
export class NodeFaults {
  private readonly tpdos: TpdoHistory[] = [];
  private readonly polled = new JumpWatch(() => this.settings());
  private readonly guardRequests = new Prompts();
  private readonly guardAnswers = new DoubleAnswers(this.guardRequests, 3);
  private readonly signs = new Set<string>();
  private readonly values = new Map<Address, number>();
  private sdoAnswers = new SurplusSdoAnswers();
  private heartbeats = new DoubleHeartbeats();
  private bootUpsOwed: number;
  private bootedAt: Micros = NaN;
  private stateAt: Micros = NaN;
  private stateInterval: Micros = 0;
  private isHalted = false;
  private getsRpdos = false;
  private latestJump: { readonly by: JumpWatch; readonly time: Micros } | undefined;

  constructor(private readonly source: FaultSource) {
    this.bootUpsOwed = source.broadcasts.resets;
  }

  follow(name: string, number: number): TpdoHistory {
    const { syncs } = this.source.broadcasts;
    const pdo: TpdoHistory = {
      name,
      parameters: addressOf(TPDO.firstParameter + number - 1),
      stops: new StopWatch(syncs, () => this.circumstances(pdo)),
      jumps: new JumpWatch(() => this.settings()),
      answers: new DoubleAnswers(syncs, 8),
      tracks: new TwoTracks(),
    };
    this.tpdos.push(pdo);
    return pdo;
  }

  tpdo(pdo: TpdoHistory, data: Uint8Array, position: number | undefined, time: Micros): void {
    if (!this.isHalted) pdo.stops.add(data, time);
    // A drive may send its status twice in each cycle, as it changes.
    if (pdo.answers.add(time) && (position !== undefined || this.triggerOf(pdo) === "sync"))
      this.twins(`${pdo.name} comes twice for each SYNC`);
    if (position === undefined) return;
    if (pdo.tracks.add(position, time))
      this.twins(`the positions of ${pdo.name} alternate between two tracks`);
    this.position(pdo.jumps, position, time);
  }

  /** It may carry a preset. */
  rpdo(time: Micros): void {
    this.getsRpdos = true;
    this.excuseJumps(time);
  }

  polledPosition(position: number, time: Micros): void {
    this.position(this.polled, position, time);
  }

  sdoRequest(data: Uint8Array, time: Micros): void {
    this.sdoAnswers.request(data);
    if ((byteAt(data, 0) & SPECIFIER) === Request.download) this.excuse(time);
  }

  sdoResponse(data: Uint8Array): void {
    if (this.sdoAnswers.response(data)) this.twins("an SDO request gets two answers");
  }

  learn(address: Address, value: number): void {
    if (SETTINGS.includes(address)) this.values.set(address, value);
  }

  guardRequest(time: Micros): void {
    this.guardRequests.add(time);
  }

  /** A heartbeat or a guard answer. */
  state(state: string, time: Micros): void {
    this.isHalted = state !== "operational";
    if (this.isHalted) this.excuseStops();
    const interval = time - this.stateAt;
    this.stateInterval = interval > 0 ? interval : 0;
    this.stateAt = time;
    if (this.guardAnswers.add(time)) this.twins("each guard request gets two answers");
    if (this.heartbeats.alternate(state)) this.twins("it reports two states by turns");
    const period = (this.source.seen(Entry.heartbeat) ?? 0) * MILLISECOND;
    if (this.guardRequests.count === 0 && this.heartbeats.comeInPairs(time, period))
      this.twins("its heartbeats come in pairs");
  }

  nmt(name: string, time: Micros): void {
    this.heartbeats = new DoubleHeartbeats();
    this.isHalted = name !== "start";
    if (this.isHalted) this.excuse(time);
    if (name.startsWith("reset")) this.bootUpsOwed++;
  }

  bootUp(time: Micros): void {
    if (this.bootUpsOwed === 0 && time - this.bootedAt < BOOT_SPREAD)
      this.twins("one reset gets two boot-ups");
    this.bootedAt = this.bootUpsOwed > 0 ? time : NaN;
    this.bootUpsOwed = Math.max(0, this.bootUpsOwed - 1);
    this.isHalted = false;
    this.stateAt = NaN;
    this.excuse(time);
  }

  /** Something has happened after which the node may behave otherwise. */
  excuse(time: Micros): void {
    this.heartbeats = new DoubleHeartbeats();
    this.excuseStops();
    this.excuseJumps(time);
  }

  excuseStops(): void {
    for (const { stops } of this.tpdos) stops.excuse();
  }

  skipGap(): void {
    this.excuse(NaN);
    this.sdoAnswers = new SurplusSdoAnswers();
    this.bootedAt = NaN;
    this.guardAnswers.excuse();
    for (const { answers } of this.tpdos) answers.excuse();
  }

  checkAt(time: Micros): void {
    for (const pdo of this.tpdos) if (pdo.stops.hasStoppedAt(time)) this.stopped(pdo);
  }

  finish(): void {
    for (const pdo of this.tpdos) if (pdo.stops.isOverdue) this.stopped(pdo);
  }

  private stopped({ name, stops }: TpdoHistory): void {
    const period = Number((stops.cadence.period / MILLISECOND).toPrecision(2));
    this.source.reportProblem(`${name} has stopped: it came about every ${period} ms`);
    stops.excuse();
  }

  private position(by: JumpWatch, position: number, time: Micros): void {
    const jump = by.add(position, time);
    if (!jump) return;
    // Each PDO that carries the position shows the same jump.
    const { latestJump } = this;
    if (latestJump && latestJump.by !== by && time - latestJump.time < by.span) return;
    this.latestJump = { by, time };
    this.source.reportProblem(`${POSITION_JUMPS} from ${jump.from} to ${jump.to}`);
  }

  /** The fault stands, so each sign of it is told once. */
  private twins(sign: string): void {
    if (!this.signs.has(sign)) this.source.reportProblem(`two nodes seem to have this ID: ${sign}`);
    this.signs.add(sign);
  }

  private excuseJumps(time: Micros): void {
    this.polled.excuse(time);
    for (const { jumps } of this.tpdos) jumps.excuse(time);
  }

  private settings(): Settings {
    const valueOf = (address: Address): number | undefined =>
      this.values.get(address) ?? this.source.defaultOf(address);
    const step = valueOf(Entry.step);
    return {
      stepsPerTurn: step ? TRAVEL_PER_TURN / step : valueOf(Entry.units) || FINEST_USUAL_RESOLUTION,
      preset: valueOf(Entry.preset) || (valueOf(Entry.firstPreset) ?? 0),
    };
  }

  private circumstances(pdo: TpdoHistory): Circumstances {
    return {
      trigger: this.triggerOf(pdo),
      isAtFullSpeed: pdo.jumps.isAtFullSpeed,
      mayBeAnswer: this.getsRpdos,
      stateDelay: 1.5 * Math.max(this.stateInterval, (this.source.seen(Entry.heartbeat) ?? 0) * MILLISECOND),
    };
  }

  private triggerOf({ parameters }: TpdoHistory): Circumstances["trigger"] {
    const [type, timer] = [this.source.seen(parameters + 2), this.source.seen(parameters + 5)];
    if (type === TransmissionType.syncOnChange) return "change";
    if (type !== undefined && type <= HIGHEST_SYNC_COUNT) return "sync";
    return timer ? "timer" : undefined;
  }
}
