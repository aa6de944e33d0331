/** What is on one bus, and what went wrong. */
import { PeriodStatistics, Tally } from "../../../fieldbus/tracing/tallies.js";
import { SECOND, type Micros } from "../../../time/clock.js";
import { addressOf } from "../stack/dictionary/address.js";
import { TPDO } from "../stack/pdo/kinds.js";
import { CobId, NmtCommand } from "../stack/protocol.js";
import { bitsOf } from "../wire/bit-count.js";
import type { Frame } from "../wire/frame.js";
import type { LogEntry } from "../wire/logs/format.js";
import type { Decoder } from "./decoder.js";
import { POSITION_JUMPS } from "./faults/node-faults.js";
import type { NodeIdentity } from "./identity.js";
import type { Meaning } from "./meaning.js";
import { MISSED_HEARTBEAT } from "./node-watch.js";
import { PdoWatch } from "./pdo-watch.js";
import type { BusReport, NodeReport } from "./report.js";
import { History, Load } from "./tallies.js";

const NAMEPLATE = new Map([
  [0x1008_00, "name"],
  [0x1018_01, "vendor"],
  [0x1018_02, "product"],
  [0x1018_03, "revision"],
  [0x1018_04, "serial"],
]);

class NodeSummary {
  readonly nameplate: Record<string, number | string> = {};
  readonly states = new History();
  readonly rhythms = new Map<string, PeriodStatistics>();
  readonly aborts = new Tally();
  readonly emergencies = new Tally();
  readonly problems = new Tally();
  bootUps = 0;
  missedHeartbeats = 0;
  /** It stays false for a node that others only sent frames to. */
  hasSpoken = false;

  rhythm(name: string): PeriodStatistics {
    const rhythm = this.rhythms.get(name) ?? new PeriodStatistics();
    this.rhythms.set(name, rhythm);
    return rhythm;
  }

  /** Outside OPERATIONAL no PDO is due, so the time until the next is no period. */
  interruptPdos(): void {
    for (const [name, rhythm] of this.rhythms) if (name.includes("PDO")) rhythm.interrupt();
  }

  interrupt(): void {
    for (const rhythm of this.rhythms.values()) rhythm.interrupt();
  }

  report(node: number, { deviceType, verdict }: NodeIdentity): NodeReport {
    const { nameplate, bootUps, missedHeartbeats, hasSpoken } = this;
    const rhythms = [...this.rhythms].sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
    return {
      node,
      hasSpoken,
      deviceType,
      takenFor: verdict === "fits" ? "encoder" : verdict === "given" ? "described" : undefined,
      nameplate,
      states: this.states.report(),
      bootUps,
      periods: Object.fromEntries(rhythms.map(([name, rhythm]) => [name, rhythm.report()])),
      missedHeartbeats,
      aborts: this.aborts.report(),
      emergencies: this.emergencies.report(),
      problems: this.problems.report(),
    };
  }
}

export class BusSummary {
  private readonly nodes = new Map<number, NodeSummary>();
  private readonly pdos = new Map<PdoWatch, PeriodStatistics>();
  private readonly sync = new PeriodStatistics();
  private readonly others = new Tally();
  private readonly problems = new Tally();
  private readonly load = new Load();
  private frames = 0;
  private start: Micros | undefined;
  private end: Micros = 0;

  constructor(private readonly decoder: Decoder) {}

  add(entry: LogEntry): void {
    if ("dropped" in entry) {
      this.decoder.skipGap();
      for (const each of [this.sync, ...this.nodes.values()]) each.interrupt();
      return this.problems.add("candump dropped frames");
    }
    const { time } = entry;
    this.frames++;
    this.start ??= time;
    this.end = Math.max(this.end, time ?? 0);
    if ("xl" in entry) return this.others.add("CAN XL frame");
    this.load.add(bitsOf(entry.frame), this.end - (this.start ?? 0));
    const meaning = this.decoder.skim(entry.frame, time);
    if (meaning instanceof PdoWatch) (this.pdos.get(meaning) ?? this.meet(meaning)).beat(time);
    else this.note(meaning, entry.frame, time);
    this.takeProblems();
  }

  /** Plain data, for the end of the trace. */
  report(): BusReport {
    this.decoder.finish();
    this.takeProblems();
    const duration = this.start === undefined ? undefined : this.end - this.start;
    return {
      frames: this.frames,
      seconds: duration === undefined ? undefined : duration / SECOND,
      load: this.load.over(duration ?? 0),
      sync: this.sync.report(),
      others: this.others.report(),
      problems: this.problems.report(),
      nodes: [...this.nodes]
        .sort(([a], [b]) => a - b)
        .map(([id, node]) => node.report(id, this.decoder.identityOf(id))),
    };
  }

  private meet(pdo: PdoWatch): PeriodStatistics {
    const node = this.node(pdo.source.nodeId);
    node.hasSpoken ||= pdo.name.startsWith(TPDO.name);
    this.pdos.set(pdo, node.rhythm(pdo.name));
    return node.rhythm(pdo.name);
  }

  private note(meaning: Meaning, { id, remote, data }: Frame, time: Micros | undefined): void {
    const { service, text, state, value, index = 0, subIndex } = meaning;
    if (service === "SYNC") return void this.sync.beat(time);
    if (service === "other" || service === "error")
      return this.others.add(service === "error" ? `error frame: ${text}` : text);
    if (service === "NMT") return this.noteNmt(data);
    if (meaning.node === undefined) return;
    const node = this.node(meaning.node);
    const isItsOwn = !remote && id - meaning.node !== CobId.sdoRequest;
    node.hasSpoken ||= isItsOwn;
    if (state) {
      node.states.enter(state);
      node.rhythm(service).beat(time);
      if (state !== "operational") node.interruptPdos();
    } else if (service === "boot-up") {
      node.bootUps++;
      node.states.enter(service);
      node.interrupt();
    } else if (service === "EMCY") node.emergencies.add(text.replace(/, register.*/, ""));
    else if (meaning.abortCode !== undefined) node.aborts.add(text);
    else if (value !== undefined && isItsOwn) {
      const key = NAMEPLATE.get(addressOf(index, subIndex));
      if (key) node.nameplate[key] = value;
    }
  }

  private noteNmt([command, target]: Uint8Array): void {
    if (command === NmtCommand.start) return;
    for (const [id, node] of this.nodes) if (target === 0 || target === id) node.interruptPdos();
  }

  private takeProblems(): void {
    for (const { node: id, problem } of this.decoder.takeProblems()) {
      if (id === undefined) this.problems.add(problem);
      else if (problem.startsWith(MISSED_HEARTBEAT)) this.node(id).missedHeartbeats++;
      else this.node(id).problems.add(problem.startsWith(POSITION_JUMPS) ? POSITION_JUMPS : problem);
    }
  }

  private node(id: number): NodeSummary {
    const node = this.nodes.get(id) ?? new NodeSummary();
    this.nodes.set(id, node);
    return node;
  }
}
